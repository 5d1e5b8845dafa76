#include <gmock/gmock.h>

#include <numbers>

#include "harness/solve.hpp"
#include "job/petsc_session.hpp"
#include "problem/initial_data.hpp"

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
      {"-ts_final_time -1", "-ts_max_time must be 0 or more"},
      {"-scheme ts -ts_run_steps 3", "-ts_run_steps is not used"},
      {"-scheme ts -ts_eval_times 0.1", "-ts_eval_times is not used"},
      {"-scheme ts -ts_save_trajectory", "-ts_save_trajectory is not used"},
      {"-prefix_push ts_ -max_tim 1 -prefix_pop", "did you mean -ts_max_time?"},
      {"-prefix_push my_ -eps 1 -prefix_pop", "unknown option -my_eps"},
      {"-prefix_pop", "needs a -prefix_push"},
      {"-initial_points", "-initial_points needs -initial_file"},
      {"-da_refine -1", "-da_refine must be at least 0"},
      {"-da_refine 39", "more than the limit"},
      {"-eps 1/0", "-eps: '1/0' is not a number"},
      {"-eps 1e-999", "-eps: '1e-999' is not a number"},
      {"-eps 2*k", "unknown name 'k'"},
      {"-da_grid_x 10/3", "-da_grid_x must be a whole number"},
      {"-domain pi -1", "ambiguous"},
      {"-constant_a b -constant_b 2*a", "depends on itself"},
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
      {"-study_levels 3 -diagnostics a.csv", "-diagnostics is for a single run"},
      {"-study_cells 100", "-study_cells needs 2 to"},
      {"-study_cells 10,20.5", "20.5 is not a whole number"},
      {"-study_cells 10,20,10", "lists 10 twice"},
      {"-study_cells 10,20 -study_levels 2", "-study_cells contradicts -study_levels"},
      {"-study_cells 10,20 -study_refine step", "keeps one mesh"},
      {"-study_levels 2 -study_reference finets", "did you mean finest?"},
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

TEST(OptionValues, AnyNumberMayBeAConstantFormula) {
  const Request request = request_from(
      "-problem jinxin_riemann -domain -pi,2*pi -ts_max_time 1 / 3 -eps 2^-10 -riemann_x -pi "
      "-constant_n 3*m -constant_m 7 -da_grid_x n*(0.3/0.1) -output a.h5 "
      "-output_times 1/8, max(0.1, 1/4) -scheme ts -ts_rtol 2^-20");
  const Problem& problem = request.problem;
  EXPECT_EQ(problem.grid.left, -std::numbers::pi);
  EXPECT_EQ(problem.grid.right, 2 * std::numbers::pi);
  EXPECT_EQ(problem.final_time, 1.0 / 3);
  EXPECT_EQ(problem.eps, 1.0 / 1024);
  EXPECT_EQ(problem.grid.cells, 63);
  EXPECT_EQ(problem.options.at("-riemann_x"), "-3.141592653589793");
  EXPECT_THAT(request.files.snapshots.times, testing::ElementsAre(0.125, 0.25));
  EXPECT_EQ(std::stod(problem.ts_options.at("-ts_rtol")), 1.0 / 1048576);
  EXPECT_EQ(request_from("-problem jinxin_smooth -domain 0 2*pi").problem.grid.right,
            2 * std::numbers::pi);
}

TEST(OptionValues, PetscsOtherNamesAndRefinementWork) {
  const auto plain =
      setup_from("-problem jinxin_smooth -ts_max_time 0.1 -ts_dt 1e-4 -da_grid_x 240");
  EXPECT_EQ(plain.clock().steps, 1000);
  for (const char* same : {"-ts_final_time 0.1 -ts_time_step 1e-4 -da_grid_x 30 -da_refine 3",
                           "-prefix_push ts_ -dt 1e-4 -prefix_push max_ -time 0.1 -prefix_pop "
                           "-prefix_pop -da_grid_x 240"}) {
    EXPECT_EQ(options_text(setup_from(concat("-problem jinxin_smooth ", same))),
              options_text(plain));
  }
}

TEST(OptionNames, ThatTheUserDeclaresKeepTheirCase) {
  OptionReader reader = shared_option_reader(self());
  reader.add_line("-INITIAL_E E*x -initial_e 2 -initial_RHO 3", "");
  Options options(reader);
  options.declare_names({"rho", "E", "e"});
  for (const char* field : {"rho", "E", "e"})
    options.formula(kInitialField, options.member(kInitialField, field));
  EXPECT_EQ(text_for_output(options.stored),
            "-initial_E \"E*x\"\n-initial_e \"2\"\n-initial_rho \"3\"\n");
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
