#include "setup/exact_solutions.hpp"

#include <gmock/gmock.h>

#include "harness/solve.hpp"

namespace aprelax::test {

TEST(ExactSolutions, PureTransportIsExactAtCflOneWithEveryBoundary) {
  for (const char* data :
       {"-problem broadwell_smooth", "-problem broadwell_riemann -riemann_x 0.31",
        "-problem jinxin_riemann -jinxin_a 4"}) {
    for (const char* ends : {"periodic", "wall", "outflow", "fixed -bc_left wall"}) {
      // An open end repeats the edge cell's average, which only piecewise constant data equal.
      if (std::string(data).ends_with("smooth") && ends[0] != 'p' && ends[0] != 'w') continue;
      for (const char* time : {"0.3", "5.1"}) {
        const std::string options =
            concat(data, " -eps inf -cfl 1 -bc ", ends, " -ts_max_time ", time);
        const RunSummary summary = run(setup_from(options), {}, self(), {});
        ASSERT_TRUE(summary.true_errors) << options;
        EXPECT_LT((*summary.true_errors)[2], 2e-13) << options;
      }
    }
  }
}

TEST(ExactSolutions, BurgersWavesHaveTheirKnownAverages) {
  const auto exact = [](const std::string& states) {
    const auto setup = setup_from("-problem jinxin_riemann -eps 0 -da_grid_x 4 " + states);
    return averages(*exact_solution(setup, 0.5), setup.grid(), 2);
  };
  // The shock is at 0.3125, and the fan is u = x on (0.25, 0.5).
  EXPECT_NEAR(exact("")[0][2], 0.625 * 0.5 + 0.375 * 0.125, 1e-15);
  const Fields fan = exact("-riemann_left 0.25,0 -riemann_right 0.5,0");
  EXPECT_NEAR(fan[0][2], 0.3125, 1e-15);
  EXPECT_NEAR(fan[1][2], 0.03125 + 2 * (0.125 - 0.015625) / 3, 1e-15);
}

TEST(ExactSolutions, TrueErrorsFallAtFirstOrder) {
  for (const char* options :
       {"-problem jinxin_smooth -eps 0", "-problem jinxin_riemann -eps 0",
        "-problem broadwell_shock -eps 0.02", "-problem jinxin_smooth -eps inf"}) {
    const auto rows = study_rows(concat(options, " -da_grid_x 3200 -study_levels 2"));
    ASSERT_TRUE(rows[0].exact) << options;
    EXPECT_NEAR(rows[0].exact->orders[0].value_or(0), 1, 0.06) << options;
  }
}

TEST(ExactSolutions, FormulasGiveTheDataAndTheErrorsOfTheirFields) {
  // At CFL number 1 transport is exact, so only the term that is added is an error.
  const std::string transport = "-jinxin_a 1 -eps inf -cfl 1 -ts_max_time 0.3 -constant_k 2*pi ";
  const auto errors = [&](const std::string& options) {
    return run(setup_from(transport + options), {}, self(), {}).true_errors.value();
  };
  EXPECT_LT(errors("-exact_u 'sin(k*(x - t))' -exact_v 'u + 1/eps'")[2], 1e-13);
  EXPECT_NEAR(errors("-exact_u 'sin(k*(x - t))' -exact_v 'u + t*x'")[0], 0.15, 1e-13);
  // The preset keeps its v = 0, whose error does not count.
  EXPECT_LT(errors("-problem jinxin_smooth -exact_u 'sin(k*x)*cos(k*t)'")[2], 1e-13);
  EXPECT_NEAR(errors("-initial_u 1 -initial_v 1 -exact_v k/pi")[0], 1, 1e-13);
}

TEST(ExactSolutions, BadFormulasAreRefusedBeforeTheRun) {
  for (const auto& [options, words] :
       {std::pair{"-exact_w x", "the fields of jinxin are u, v"},
        {"-exact_v u", "-exact_v: unknown name 'u'"},
        {"-exact_u x -constant_t 1", "t is the time"},
        {"-exact_u 'sqrt(0.5 - t)'", "-exact_u has no finite value"}}) {
    const std::string text = concat("-model jinxin ", options);
    EXPECT_THAT(failure_of([&] { check_exact_formulas(setup_from(text)); }),
                testing::HasSubstr(words));
  }
}

TEST(ExactSolutions, AreNotClaimedWhereTheyDoNotHold) {
  for (const char* options :
       {"-problem jinxin_smooth -eps 1e-9", "-problem jinxin_smooth -eps 0 -ts_max_time 0.08",
        "-problem jinxin_smooth -eps 0 -domain 0,0.7",
        "-problem jinxin_riemann -eps 0 -bc periodic", "-problem broadwell_riemann -eps 0",
        "-problem broadwell_shock -eps 1", "-problem broadwell_shock -bc wall",
        "-problem broadwell_shock -ts_max_time 3"}) {
    const auto setup = setup_from(options);
    EXPECT_EQ(exact_solution(setup, setup.clock().end), nullptr) << options;
  }
}

}  // namespace aprelax::test
