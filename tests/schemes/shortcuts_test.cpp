#include <gmock/gmock.h>

#include "harness/solve.hpp"

namespace aprelax::test {

TEST(Shortcuts, BoundsOnThePositiveQuantitiesChangeNoBit) {
  for (const char* scheme : {"ap2", "ap3"}) {
    for (const auto& [name, more] :
         {std::pair{"euler_strong_shock", ""},
          {"euler_near_vacuum", ""},
          {"euler_blast", ""},
          {"dam_break_dry", ""},
          {"traffic_arz", ""},
          {"euler_sod", "-bc wall -source_m '9*rho*sin(6*x)' -source_E '-8*p'"}}) {
      const auto setup =
          setup_from(concat("-options_file '", source_path("run/cases/"), name, ".opts' ", more,
                            " -da_grid_x 333 -ts_max_steps 150 -scheme ", scheme));
      const Fields with_bounds = solve(setup);
      auto& ranges = std::const_pointer_cast<Model>(setup.model)->positive_ranges;
      ASSERT_TRUE(ranges);
      ranges = nullptr;
      EXPECT_TRUE(same_bits(solve(setup), with_bounds)) << name << " " << scheme;
    }
  }
}

// A tile of the whole mesh always holds a cell at a bound, and most small ones do not.
TEST(Shortcuts, TheRoomInATileChangesNoBit) {
  for (const char* scheme : {"ap2", "ap3"}) {
    for (const char* problem :
         {"-model jinxin -initial_u 'x < 0.1 ? sin(60*x) > 0 : 0.5 + sin(9*x)/9' -eps 1e-3",
          "-model broadwell -initial_rho 'x < 0.1 ? 1e-9 + (sin(60*x) > 0) : exp(-30*x)' "
          "-initial_m 'rho*sin(5*x)' -eps 1e-3 -bc wall"}) {
      const std::string options =
          concat(problem, " -ts_max_time 0.1 -da_grid_x 6001 -ts_max_steps 30 -scheme ", scheme);
      EXPECT_TRUE(
          same_bits(solve(options + " -block_steps 1"), solve(options + " -block_steps 400")))
          << options;
    }
  }
}

}  // namespace aprelax::test
