#include <gmock/gmock.h>

#include <sstream>

#include "harness/program.hpp"
#include "harness/solve.hpp"

namespace aprelax::test {

using PetscViews = Program;

TEST_F(PetscViews, WorkCleanlyWithEverySchemeAndChangeNothing) {
  for (const SchemeKind& scheme : scheme_kinds()) {
    // The formulas divide by zero in a branch that is not taken.
    const std::string options = concat(
        "-jinxin_equilibrium 'u > 0 ? u^3/u : 0' -initial_u 'x < 0.5 ? 0 : sqrt(x - 0.5)' -eps 0.1 "
        "-da_grid_x 21 -ts_dt 0.001 -ts_max_time 0.003 -output_times 0.0015 -overwrite -scheme ",
        scheme.name);
    succeed(options + " -output plain.h5");
    const Outcome outcome =
        succeed(options +
                    " -output viewed.h5 -ts_monitor -ts_view -ts_monitor_solution :all.txt "
                    "-ts_view_solution :last.txt:ascii_matlab -fp_trap -malloc_debug -malloc_dump",
                2);
    EXPECT_TRUE(read_file(folder / "plain.h5") == read_file(folder / "viewed.h5")) << scheme.name;
    EXPECT_THAT(outcome.out,
                testing::HasSubstr(
                    "\n0 TS dt 0.001 time 0.\n1 TS dt 0.001 time 0.001\n2 TS dt 0.001 time 0.002\n"
                    "3 TS dt 0.001 time 0.003\nTS Object: 2 MPI processes\n"));
    EXPECT_THAT(outcome.out + outcome.err,
                testing::Not(testing::ContainsRegex("[0-9] bytes|orrupt|ERROR")));
    EXPECT_EQ(shell("grep -c 'Vec Object' all.txt").out, "4\n");

    const std::string text = read_file(folder / "last.txt");
    std::istringstream values(text.substr(text.find('[') + 1));
    Fields viewed(2, std::vector<double>(21));
    for (int c = 0; c < 21; ++c) values >> viewed[0][c] >> viewed[1][c];
    EXPECT_LT(largest_difference(viewed, Output(folder / "plain.h5").snapshots.back()), 1e-15);
  }
}

TEST_F(PetscViews, TheMonitorCountsOnFromACheckpointAndStopsAtABreakdown) {
  for (const std::string scheme : {"ap1", "ts"}) {
    const std::string options = concat("-problem jinxin_smooth -ts_dt 1e-3 -resume -scheme ",
                                       scheme, " -checkpoint ", scheme);
    succeed(options + " -ts_max_steps 48");
    succeed(options + " -ts_monitor :m.txt");
    EXPECT_EQ(read_file(folder / "m.txt"),
              "48 TS dt 0.001 time 0.048\n49 TS dt 0.001 time 0.049\n50 TS dt 0.001 time 0.05\n");
  }
  const Outcome outcome = run(
      "-problem jinxin_riemann -beta 1e-3 -eps 1e-4 -jinxin_source classic -ts_monitor :m.txt", 2);
  const std::size_t good_steps = split(read_file(folder / "m.txt"), '\n').size() - 1;
  expect_failure(outcome, 3, concat("(step ", good_steps, ")"));
  expect_failure(run("-problem jinxin_smooth -ts_view_solution :no/such/folder -output a.h5"), 4,
                 "no/such/folder");
  EXPECT_FALSE(std::filesystem::exists(folder / "a.h5"));
  expect_failure(run("-problem jinxin_smooth -ts_monitor_solutoin"), 2, "-ts_monitor_solutoin");
}

TEST_F(PetscViews, TheMeshIsShownWithEachRanksCells) {
  EXPECT_THAT(
      succeed("-problem broadwell_smooth -da_grid_x 50000 -da_refine 2 -ts_max_steps 1 -dm_view", 2)
          .out,
      testing::ContainsRegex("M 200000 m 2 w 3.*indices: 0 100000\n.*indices: 100000 200000\n"));
}

TEST_F(PetscViews, TheColouredJacobianIsTheTrueOne) {
  // 23 cells are not a whole number of stencils.
  for (const char* options : {"beuler", "cn -bc wall", "bdf -bc fixed"}) {
    const Outcome outcome =
        succeed(concat("-problem broadwell_smooth -initial_rho '2 + sin(pi*x + 1)' -initial_m "
                       "'sin(pi*x + 2)/3' -da_grid_x 23 -scheme ts "
                       "-ts_max_steps 1 -snes_test_jacobian -ts_type ",
                       options),
                2);
    const std::string label = "/||J||_F = ";
    const std::size_t at = outcome.out.find(label);
    ASSERT_NE(at, std::string::npos);
    EXPECT_LT(std::stod(outcome.out.substr(at + label.size())), 1e-6) << options;
  }
}

}  // namespace aprelax::test
