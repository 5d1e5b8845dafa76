#include <gmock/gmock.h>

#include "harness/oracle.hpp"
#include "harness/solve.hpp"

namespace aprelax::test {

TEST(ComparisonSchemes, AgreeWithTheScalarOracle) {
  for (const std::string scheme : {"explicit", "limit"}) {
    for (const std::string problem : {"broadwell_riemann", "jinxin_riemann"}) {
      for (const char* ends : {"periodic", "outflow", "wall", "fixed"}) {
        const auto setup = setup_from(
            concat("-problem ", problem, " -scheme ", scheme, " -bc ", ends,
                   " -da_grid_x 21 -eps 0.05 -ts_max_time 1.2",
                   ends == std::string("wall") && problem[0] == 'j' ? " -ts_max_steps 3" : ""));
        EXPECT_LT(largest_difference(solve(setup), oracle_solution(setup)), 1e-14)
            << scheme << " " << problem << " " << ends;
      }
    }
  }
}

TEST(ComparisonSchemes, ConvergeToTheExactSolutions) {
  for (const char* options :
       {"-scheme explicit -problem broadwell_shock -eps 0.02",
        "-scheme limit -problem jinxin_smooth", "-scheme limit -problem jinxin_riemann"}) {
    const auto rows = study_rows(concat(options, " -da_grid_x 1600 -study_levels 3"));
    ASSERT_TRUE(rows.back().exact) << options;
    EXPECT_NEAR(rows.back().exact->orders[0].value_or(0), 1, 0.1) << options;
  }
}

TEST(ExplicitScheme, TakesStepsOfTheOrderOfEps) {
  const std::string options = "-problem broadwell_riemann -scheme explicit -eps ";
  EXPECT_EQ(setup_from(options + "1e-4").clock().steps, 15625);  // 0.5 x 1.25 / (0.4 x 1e-4)
  EXPECT_EQ(setup_from(options + "inf").clock().steps, 63);
  for (const char* eps : {"0", "1e-12", "1e-300"}) {
    EXPECT_THAT(failure_of([&] { setup_from(options + eps); }),
                testing::MatchesRegex("2: -scheme explicit .* use -scheme ap1.*"));
  }
}

TEST(LimitScheme, StartsInEquilibriumAndIgnoresEps) {
  const std::string options = "-problem broadwell_riemann -scheme limit ";
  EXPECT_EQ(solve(options + "-ts_max_steps 0")[2][0], 0.5);
  EXPECT_TRUE(same_bits(solve(options + "-eps 1"), solve(options + "-eps inf")));
}

}  // namespace aprelax::test
