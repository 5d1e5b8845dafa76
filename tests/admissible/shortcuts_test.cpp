#include <gmock/gmock.h>

#include "harness/solve.hpp"

namespace aprelax::test {

TEST(Shortcuts, BoundsOnThePositiveQuantitiesChangeNoBit) {
  const auto gallery = [](const char* name) {
    return concat("-options_file '", source_path("run/cases/"), name, ".opts'");
  };
  // In this one the depth is far from zero, but so rough that the speeds are guarded.
  const std::string rough =
      "-fields h,q -positive h -flux_h q -flux_q 'q^2/h + h^2/200' -initial_q 'h*(1 + "
      "sin(211*x)/20)' "
      "-initial_h '1 + 0.2*sign(sin(297*x))'";
  for (const char* scheme : {"ap2 -ts_max_steps 60", "ap3 -ts_max_steps 150"}) {
    for (const std::string& name :
         {gallery("euler_strong_shock"), gallery("euler_near_vacuum"), gallery("euler_blast"),
          gallery("dam_break_dry"), gallery("traffic_arz"), rough,
          gallery("euler_sod") + " -bc wall -source_m '9*rho*sin(6*x)' -source_E '-8*p'"}) {
      const auto setup = setup_from(concat(name, " -da_grid_x 333 -scheme ", scheme));
      const Fields with_bounds = solve(setup);
      auto& ranges = std::const_pointer_cast<Model>(setup.model)->positives.ranges;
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
