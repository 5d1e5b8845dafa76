#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "harness/solve.hpp"

namespace aprelax::test {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::IsEmpty;
using testing::MatchesRegex;

TEST(TimeStep, IsTheLargestThatDividesTheFinalTime) {
  EXPECT_EQ(setup_from("-problem broadwell_smooth").clock().steps, 56);  // 1 / 0.018 = 55.6
  EXPECT_EQ(setup_from("-problem broadwell_smooth -ts_max_time 0.9").clock().steps, 50);
  EXPECT_EQ(setup_from("-problem jinxin_smooth -cfl 0.5").clock().steps, 22);  // 0.05 x 2.2 / 0.005
  EXPECT_EQ(setup_from("-problem broadwell_smooth -ts_dt 1e-3").clock().steps, 1000);
  EXPECT_EQ(setup_from("-problem broadwell_smooth -ts_dt 1").clock().steps, 56);
  EXPECT_EQ(setup_from("-problem broadwell_smooth -eps 1e-12").clock().steps, 56);
}

TEST(Defaults, BetaAndAComeFromTheData) {
  const std::string data = " -riemann_left 2,0 -riemann_right -1,0 -ts_max_time 0";
  const auto classic = setup_from("-model jinxin -jinxin_source classic" + data);
  EXPECT_DOUBLE_EQ(classic.derived.speed_bound.value, 4.4 * 4.4);
  EXPECT_DOUBLE_EQ(classic.beta(), 1.1);
  // dR/dv = 1 / (1 + u^2) at v = 0.
  EXPECT_DOUBLE_EQ(setup_from("-model jinxin" + data).beta(), 0.55);
  EXPECT_EQ(
      setup_from("-model jinxin -riemann_left 0,1 -riemann_right 0,0").derived.speed_bound.value,
      1);
  EXPECT_DOUBLE_EQ(setup_from("-model broadwell -riemann_left 3,0,1 -riemann_right 1,0,1").beta(),
                   3.3);
}

TEST(Defaults, APresetsBoundsGiveWayToNewDataOrANewSource) {
  EXPECT_EQ(setup_from("-problem broadwell_riemann -riemann_x 0.3").beta(), 1.25);
  EXPECT_DOUBLE_EQ(setup_from("-problem broadwell_riemann -riemann_left 4,0,2").beta(), 4.4);
  EXPECT_DOUBLE_EQ(setup_from("-problem jinxin_smooth -jinxin_source classic").beta(), 1.1);
  EXPECT_EQ(setup_from("-problem jinxin_smooth -jinxin_source nonlinear").beta(), 1);
  EXPECT_EQ(setup_from("-problem broadwell_riemann -riemann_left 4,0,2 -beta 7").beta(), 7);
}

TEST(InitialData, AJumpInsideACellIsWeightedByLength) {
  const Fields cells = solve(
      "-model jinxin -riemann_left 1,0 -riemann_right 3,0 -riemann_x 0.3 -da_grid_x 4 "
      "-ts_max_time 0");
  EXPECT_LT(largest_difference(cells, {{1, 2.6, 3, 3}, {0, 0, 0, 0}}), 1e-15);
}

TEST(InitialData, TheSineIsAveraged) {
  const Fields cells = solve("-problem jinxin_smooth -da_grid_x 4 -ts_max_steps 0");
  const double mean = 2 / std::numbers::pi;
  EXPECT_LT(largest_difference(cells, {{mean, mean, -mean, -mean}, {0, 0, 0, 0}}), 1e-15);
}

TEST(InitialData, TheShockIsAveragedAtAnyWidth) {
  for (const double eps : {1e-3, 0.05, 10.0}) {
    const Fields cells =
        solve(concat("-problem broadwell_shock -da_grid_x 9 -ts_max_time 0 -eps ", eps));
    const long double width = 4 * std::sqrt(2.0L / 3) * eps;
    const auto integral = [&](int face) {
      const long double x = -2 + face * 4.0L / 9;
      return 1.5L * x - width / 2 * std::log(std::cosh(x / width));
    };
    for (int c = 0; c < 9; ++c) {
      EXPECT_NEAR(cells[0][c], static_cast<double>((integral(c + 1) - integral(c)) * 9 / 4), 1e-15);
    }
  }
}

TEST(Bounds, ThePresetsStayWithinTheirs) {
  for (const char* problem : {"jinxin_smooth", "jinxin_riemann", "broadwell_smooth",
                              "broadwell_riemann", "broadwell_shock"}) {
    EXPECT_THAT(warnings_of(concat("-problem ", problem)), IsEmpty()) << problem;
  }
}

TEST(Bounds, LeavingThemGivesOneWarningWithPlaceTimeAndValue) {
  // Two streams collide, and the density rises above the 1.1 of the data.
  EXPECT_THAT(
      warnings_of("-model broadwell -riemann_left 1,0.4,0.58 -riemann_right 1,-0.4,0.58 -beta 1.1"),
      ElementsAre(
          MatchesRegex("dR/dv = .* exceeds beta = 1.1 at x = 0.495, t = 0.0.*set -beta .*")));
  EXPECT_THAT(warnings_of("-problem jinxin_riemann -jinxin_source classic -jinxin_a 0.9 -eps 1"),
              ElementsAre(HasSubstr("set -jinxin_a 1.21 or more")));
}

TEST(Bounds, TheSingularSourceNamesItsCause) {
  const std::string options = "-problem jinxin_smooth -jinxin_source singular";
  EXPECT_THAT(failure_of([&] { setup_from(options); }),
              MatchesRegex("2: the source is singular.*"));
  EXPECT_THAT(setup_from(options + " -beta 1").derived.warnings,
              ElementsAre(HasSubstr("singular")));
  // At eps = 0 and inf, R is never evaluated.
  EXPECT_THAT(warnings_of(options + " -eps 0"), IsEmpty());
  EXPECT_THAT(warnings_of(options + " -eps inf"), IsEmpty());
}

TEST(Snapshots, ArePlannedInOrderWithoutRepeats) {
  const auto setup = setup_from("-problem broadwell_smooth -ts_max_time 0.4");
  std::vector<double> times;
  for (const double time : plan_snapshots(setup, {{0.3, 0.25, 0, 0.25, 0.4}, 0.1})) {
    const Snapshot each = locate(setup.clock(), time);
    times.push_back(each.time);
    EXPECT_NEAR(setup.clock().time(each.step) + each.ahead, each.time, 1e-16);
    EXPECT_LT(each.ahead, setup.clock().dt());
  }
  EXPECT_THAT(times, ElementsAre(0, 0.1, 0.2, 0.25, 0.3, 0.4));
}

}  // namespace aprelax::test
