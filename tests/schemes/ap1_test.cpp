#include "schemes/one_step.hpp"

#include <gmock/gmock.h>

#include <cmath>
#include <numeric>

#include "harness/linear_jinxin.hpp"
#include "harness/oracle.hpp"
#include "harness/random_data.hpp"
#include "harness/solve.hpp"
#include "support/instruction_set.hpp"

namespace aprelax::test {

TEST(Ap1Weights, AreRightAtTheEndsOfTheRange) {
  for (const double eps : {0.0, 1e-300, 5e-324}) {
    EXPECT_EQ(ap1_weights(eps, 2, 0.1).deviation, 1);
    EXPECT_EQ(ap1_weights(eps, 2, 0.1).source, 0);
  }
  EXPECT_EQ(ap1_weights(INFINITY, 2, 0.1).deviation, 0);
  EXPECT_EQ(ap1_weights(INFINITY, 2, 0.1).source, 0);
}

TEST(Ap1Weights, DoNotCancel) {
  for (const double s : {1e-6, 1e-9, 1e-100}) {
    const double series = s * s / 2 - s * s * s / 3 + s * s * s * s / 8;
    EXPECT_NEAR(ap1_weights(1, 1, s).deviation, series, 1e-15 * series);
  }
  for (const long double s : {0.25L, 1.0L, 1.9375L, 2.0625L, 30.0L}) {
    const auto expected = static_cast<double>(1 - (1 + s) * std::exp(-s));
    EXPECT_NEAR(ap1_weights(1, 1, static_cast<double>(s)).deviation, expected, 1e-15 * expected);
  }
}

TEST(Ap1, MatchesEveryReferenceState) {
  int files = 0;
  for (const auto& entry : std::filesystem::directory_iterator(source_path("tests/data"))) {
    if (!entry.path().filename().string().starts_with("state_")) continue;
    const Table table(entry.path());
    Fields expected;
    for (std::size_t k = 1; k < table.names.size(); ++k) expected.push_back(table[table.names[k]]);
    EXPECT_LT(largest_difference(solve(table.options), expected), 1e-11) << table.options;
    ++files;
  }
  EXPECT_EQ(files, 8);
}

/// Rough data on a mesh of several tiles, for several blocks of steps.
void compare_with_oracle(Oracle oracle) {
  const bool broadwell = oracle.source == "broadwell";
  const std::string options =
      concat(broadwell ? "-problem broadwell_riemann"
                       : "-problem jinxin_riemann -jinxin_a 4 -jinxin_source " + oracle.source,
             " -beta ", oracle.beta, " -eps ", oracle.eps, " -bc_left ", oracle.left, " -bc_right ",
             oracle.right, " -da_grid_x 2801 -ts_max_steps 21 -block_steps 9");
  const Fields data = broadwell ? Random(3).steps(2801, {{1, 1.5}, {-0.2, 0.2}, {0.4, 0.8}})
                                : Random(4).steps(2801, {{0.6, 0.9}, {0.3, 0.6}});
  const auto setup = with_cells(setup_from(options), data);
  oracle.dx = setup.grid().dx();
  const Fields expected = oracle.advance(data, std::vector(21, setup.clock().dt()));
  for (const std::string& name : instruction_sets()) {
    use_instruction_set(name);
    EXPECT_LT(largest_difference(solve(setup), expected), 1e-14) << options << " -simd " << name;
  }
  use_instruction_set(instruction_sets().front());
}

TEST(Ap1, EveryInstructionSetAgreesWithTheScalarOracle) {
  for (const char* source : {"broadwell", "classic", "nonlinear", "singular"}) {
    for (const double eps : {0.0, 1e-300, 1e-3, 1.0, 1e12, double{INFINITY}}) {
      for (const auto& [left, right] : {std::pair{"periodic", "periodic"},
                                        {"wall", "fixed"},
                                        {"fixed", "outflow"},
                                        {"outflow", "wall"}}) {
        // With A = u^2 > 0, a stiff Jin-Xin solution piles up against a wall without bound.
        const bool walled = concat(left, right).find("wall") != std::string::npos;
        if (walled && eps < 1 && source != std::string("broadwell")) continue;
        compare_with_oracle(
            {.source = source, .a = 4, .eps = eps, .beta = 5, .left = left, .right = right});
      }
    }
  }
}

TEST(Ap1, KeepsPeriodicTotalsToRoundOff) {
  for (const char* problem : {"jinxin_riemann", "broadwell_riemann"}) {
    for (const char* eps : {"0", "1e-3", "1"}) {
      const auto setup = setup_from(
          concat("-problem ", problem, " -bc periodic -da_grid_x 997 -ts_max_time 5 -eps ", eps));
      const RunSummary summary = run(setup, {}, self(), {});
      EXPECT_NEAR(summary.initial_totals[0], setup.bound() != nullptr ? 0.625 : 1.25, 1e-15);
      EXPECT_THAT(summary.final_totals,
                  testing::Pointwise(testing::DoubleNear(1e-14), summary.initial_totals));
    }
  }
}

TEST(Ap1, AWallEqualsTheMirroredPeriodicRun) {
  const Fields half = Random(5).steps(53, {{1, 1.5}, {-0.2, 0.2}, {0.4, 0.8}}, 5);
  Fields whole = half;
  for (std::size_t k = 0; k < 3; ++k) {
    for (auto cell = half[k].rbegin(); cell != half[k].rend(); ++cell) {
      whole[k].push_back(k == 1 ? -*cell : *cell);
    }
  }
  const std::string common = "-problem broadwell_riemann -beta 2 -ts_max_time 3 ";
  Fields mirrored =
      solve(with_cells(setup_from(common + "-bc periodic -domain 0,2 -da_grid_x 106"), whole));
  for (auto& field : mirrored) field.resize(53);
  const Fields walled = solve(with_cells(setup_from(common + "-domain 0,1 -da_grid_x 53"), half));
  EXPECT_TRUE(same_bits(walled, mirrored));
}

TEST(Ap1, ConvergesAtFirstOrderToTheBroadwellShock) {
  const auto error = [](int cells) {
    const auto setup = setup_from(concat("-problem broadwell_shock -eps 0.02 -da_grid_x ", cells));
    const double speed = std::sqrt(2.0 / 3);
    Fields exact(3);
    for (Index c = 0; c < cells; ++c) {
      const double r = (1 - std::tanh((setup.grid().centre(c) - speed / 2) / (0.08 * speed))) / 2;
      exact[0].push_back(1 + r);
      exact[1].push_back(speed * r);
      exact[2].push_back(0.5 + speed * speed * r);
    }
    return l1_difference(solve(setup), exact, setup.grid().dx());
  };
  EXPECT_NEAR(std::log2(error(6400) / error(12800)), 1, 0.05);
  EXPECT_NEAR(std::log2(error(12800) / error(25600)), 1, 0.03);
}

TEST(Ap1, ConvergesAtFirstOrderToTheLinearJinXinSolution) {
  for (const double eps : {1.0, 0.1, 1e-8, 0.0}) {
    const auto error = [&](int cells) {
      auto setup = setup_from(concat("-problem jinxin_smooth -jinxin_a 1 -ts_max_time 0.45 -eps ",
                                     eps, " -da_grid_x ", cells));
      setup.model = detail::compile(LinearJinXin(1));
      return l1_difference(solve(setup), linear_jinxin_solution(cells, eps, 0.45), 1.0 / cells);
    };
    EXPECT_NEAR(std::log2(error(1600) / error(3200)), 1, 0.02) << "eps = " << eps;
  }
}

}  // namespace aprelax::test
