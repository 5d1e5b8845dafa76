#include <gmock/gmock.h>

#include "harness/random_data.hpp"
#include "harness/solve.hpp"

namespace aprelax::test {

TEST(PilotRuns, BoundTheDensityOfCollidingStreams) {
  // At eps = 0 they stop behind two shocks. With A = 1.16 / 2 ahead and rho / 2 behind, the
  // jump conditions give (rho - 1)(rho - 1.16) = 0.32.
  const double density = 1.08 + std::sqrt(0.08 * 0.08 + 0.32);
  const std::string options =
      "-model broadwell -riemann_left 1,0.4,0.58 -riemann_right 1,-0.4,0.58 -bc outflow -eps 1e-6";
  const double beta = setup_from(options).beta();
  EXPECT_THAT(beta, testing::AllOf(testing::Gt(density), testing::Lt(1.2 * density)));
  for (const char* cells : {"20", "100", "5000"}) {
    EXPECT_EQ(setup_from(concat(options, " -da_grid_x ", cells)).beta(), beta);
    EXPECT_THAT(warnings_of(concat(options, " -da_grid_x ", cells)), testing::IsEmpty()) << cells;
  }
}

/// Says whether some a bounds |dR/du / dR/dv| of R = (v - u^2) / (1 + u^2 + v^2), with a fifth to
/// spare, on all that two states can reach. Transport keeps v +- sqrt(a) u within the range that
/// they have in those states and their equilibria.
bool has_speed_bound(const std::vector<std::array<double, 2>>& data) {
  for (double speed = 0.2; speed < 10; speed *= 1.02) {
    std::array<Extrema, 2> box;
    for (const auto [u, v] : data) {
      for (const int k : {0, 1}) {
        for (const double each : {v, u * u}) {
          const double w = each + (2 * k - 1) * speed * u;
          box.at(k) = {std::min(box.at(k).min, w), std::max(box.at(k).max, w)};
        }
      }
    }
    bool holds = true;
    for (int n = 0; n < 21 * 21; ++n) {
      const auto [row, column] = std::div(n, 21);
      const double minus = std::lerp(box[0].min, box[0].max, row / 20.0);
      const double plus = std::lerp(box[1].min, box[1].max, column / 20.0);
      const double u = (plus - minus) / (2 * speed);
      const double v = (plus + minus) / 2;
      holds = holds &&
              1.2 * std::abs(2 * u * (1 + v + v * v)) < speed * (1 + u * u - v * v + 2 * v * u * u);
    }
    if (holds) return true;
  }
  return false;
}

TEST(PilotRuns, LeaveNoWarningForLaterOnRandomProblems) {
  int must_be_silent = 0;
  int silent = 0;
  Random random(77);
  for (int trial = 0; trial < 24; ++trial) {
    std::array<double, 4> r{};
    for (double& value : r) value = random.between(-1, 1);
    const std::string options =
        concat(trial % 2 == 0
                   ? concat("-model broadwell -bc wall -initial_rho 'x < 0.5 ? ", 1.2 + r[0], " : ",
                            1.2 + r[1], "' -initial_m 'rho*(x < 0.5 ? ", r[2], " : ", r[3], ")'")
                   : concat("-model jinxin -ts_max_time 0.5 -riemann_left ", r[0], ",", r[1] / 3,
                            " -riemann_right ", r[2], ",", r[3] / 3),
               " -eps ", std::array{"1", "1e-2", "1e-4"}.at(trial % 3), " -da_grid_x ",
               trial < 12 ? 100 : 4000);
    const std::vector<std::string> before = setup_from(options).derived.warnings;
    EXPECT_EQ(warnings_of(options), before) << options;
    EXPECT_THAT(before, testing::Each(testing::HasSubstr("dR/dv falls to 0"))) << options;
    if (trial % 2 == 0 || has_speed_bound({{r[0], r[1] / 3}, {r[2], r[3] / 3}})) {
      EXPECT_THAT(before, testing::IsEmpty()) << options;
      must_be_silent += trial % 2;
    }
    silent += before.empty() ? trial % 2 : 0;
  }
  EXPECT_GT(must_be_silent, 0);
  EXPECT_GT(silent, 6);
}

TEST(PilotRuns, KeepDefaultsThatHoldAndValuesThatAreGiven) {
  const auto cubic = setup_from("-jinxin_equilibrium u^3 -initial_u 'sin(2*pi*x)'");
  EXPECT_DOUBLE_EQ(cubic.derived.speed_bound.value, 3.3 * 3.3);
  EXPECT_DOUBLE_EQ(cubic.beta(), 1.1);
  EXPECT_EQ(setup_from("-problem jinxin_smooth -eps 1").derived.speed_bound.value, 4.84);
  EXPECT_EQ(setup_from("-model broadwell -initial_rho 1 -initial_m 'sin(2*pi*x)' -beta 1").beta(),
            1);
}

TEST(PilotRuns, SayBeforeTheRunIfNoBoundWillDo) {
  EXPECT_THAT(
      warnings_of("-jinxin_equilibrium u^2 -initial_u 1 -bc wall -eps 1e-6 -ts_max_steps 10"),
      testing::ElementsAre(testing::HasSubstr("a pilot run finds no a")));
}

}  // namespace aprelax::test
