#include <gmock/gmock.h>

#include "harness/solve.hpp"

namespace aprelax::test {

TEST(BadOptions, AreRefusedByName) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"-eps -1", "-eps must be 0 or more"},
      {"-eps nan", "-eps: 'nan' is not a number"},
      {"-eps 0,001", "write a decimal point"},
      {"-eps", "-eps needs a value"},
      {"-eps -beta 1", "-eps needs a value"},
      {"-eps 1 2", "-eps takes one value"},
      {"-epss 1", "unknown option -epss; did you mean -eps?"},
      {"-ts_final_time 1", "unknown option -ts_final_time"},
      {"-log_veiw", "did you mean -log_view?"},
      {"-beta 0", "-beta must be positive"},
      {"-beta inf", "-beta must be finite"},
      {"-cfl 1.01", "-cfl: ap1 is unstable above 1"},
      {"-da_grid_x 0", "-da_grid_x must be at least 1"},
      {"-da_grid_x 10.5", "-da_grid_x must be a whole number"},
      {"-da_grid_x 1e30", "more than the limit"},
      {"-ts_max_time -1", "-ts_max_time must be 0 or more"},
      {"-ts_max_time 1e300", "steps are more than the limit"},
      {"-ts_dt 0", "-ts_dt must be positive"},
      {"-block_steps 0", "-block_steps must be at least 1"},
      {"-domain 1,0", "-domain must be two numbers"},
      {"-domain 0,1,2", "-domain must be two numbers"},
      {"-domain 1,1.00000000000001", "too narrow"},
      {"-bc wal", "did you mean wall?"},
      {"-bc_left periodic", "periodic needs both ends"},
      {"-scheme euler", "-scheme: 'euler' is not one of ap1"},
      {"-problem broadwell_reimann", "did you mean broadwell_riemann?"},
      {"-model jinxin", "contradicts -problem broadwell_riemann"},
      {"-jinxin_a 2", "-jinxin_a does not apply to the model broadwell"},
      {"-riemann_left 1,0", "-riemann_left needs 3 values (rho,m,z), not 2"},
      {"-riemann_left 0,0,1", "rho must be positive"},
      {"-riemann_left 1,,1", "a number is missing"},
      {"-riemann_x 3", "outside the domain"},
      {"-problem broadwell_smooth -riemann_left 1,0,1", "-riemann_right is missing"},
      {"-output_times 0.1", "-output_times needs -output"},
      {"-output a.h5 -output_times 0,1, 0,2", "ambiguous"},
      {"-output a#1.h5 -eps x", "-eps: 'x'"},
      {"-scheme ts -ts_type glee", "is not one of arkimex"},
      {"-scheme ts -ts_init_time 1", "-ts_init_time is not used"},
      {"-overwrite maybe", "-overwrite takes no value"},
      {"-study_levels 1", "-study_levels must be at least 2"},
      {"-study_eps 1,2", "-study_eps needs -study_levels"},
      {"-study_levels 3 -study_eps 0,001", "ambiguous"},
      {"-study_levels 3 -study_eps 1,1", "lists 1 twice"},
      {"-study_levels 3 -study_eps 1,2 -eps 1", "-eps contradicts -study_eps"},
      {"-study_levels 3 -output a.h5", "-output is for a single run"},
      {"-options_file /no/such/file", "cannot read '/no/such/file': No such file"}};
  for (const auto& bad : cases) {
    const std::string failure =
        failure_of([&] { setup_from("-problem broadwell_riemann " + bad.first); });
    EXPECT_THAT(failure, testing::AllOf(testing::StartsWith("2: "), testing::HasSubstr(bad.second)))
        << bad.first;
  }
}

TEST(OptionValues, AreReadAsPeopleWriteThem) {
  const Problem problem =
      request_from("-Problem Broadwell_SMOOTH --eps=4D-3 -da_grid_x 1e6 \u2212domain \u22122, 3")
          .problem;
  EXPECT_EQ(problem.initial.label, "broadwell_smooth");
  EXPECT_EQ(problem.eps, 0.004);
  EXPECT_EQ(problem.grid.cells, 1000000);
  EXPECT_EQ(problem.grid.left, -2);
  EXPECT_EQ(problem.grid.right, 3);
}

TEST(OptionValues, CountsKeepAll64Bits) {
  EXPECT_EQ(request_from("-problem jinxin_smooth -da_grid_x 4294967396").problem.grid.cells,
            4294967396);
  EXPECT_EQ(request_from("-problem jinxin_smooth -da_grid_x 2^33").problem.grid.cells, 8589934592);
}

TEST(OptionValues, TheCommandLineWinsOverAFile) {
  const ScratchFolder folder;
  write_file(folder / "case.opts",
             "-problem jinxin_riemann # comment\n-bc_left wall\n-study_levels 3 -study_eps 1,2\n");
  const Request request =
      request_from("-options_file " + folder / "case.opts" + " -eps 5 -bc fixed");
  EXPECT_THAT(request.study->eps_values, testing::ElementsAre(5));
  EXPECT_EQ(request.problem.boundaries.left, Boundary::fixed);
}

}  // namespace aprelax::test
