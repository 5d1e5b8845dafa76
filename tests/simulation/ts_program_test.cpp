#include <gmock/gmock.h>

#include "harness/program.hpp"
#include "harness/solve.hpp"

namespace aprelax::test {

using TsOptions = Program;

TEST_F(TsOptions, MonitorsSeeEachStepOnce) {
  const Outcome outcome = succeed(
      "-problem jinxin_riemann -scheme ts -ts_monitor -ts_view -snes_monitor_short "
      "-ts_arkimex_type ars443 "
      "-ts_dt 0.01 -ts_max_steps 5 -output a.h5 -output_times 0.025",
      2);
  std::vector<std::string> lines = split(outcome.out, '\n');
  std::erase_if(lines,
                [](const std::string& line) { return line.find(" TS dt ") == std::string::npos; });
  ASSERT_EQ(lines.size(), 6U);
  EXPECT_EQ(lines.back(), "5 TS dt 0.01 time 0.05");
  EXPECT_THAT(outcome.out, testing::AllOf(testing::HasSubstr("ARK IMEX ars443"),
                                          testing::HasSubstr("SNES Function norm")));

  write_file(folder / "again.opts", Output(folder / "a.h5").texts.at("options"));
  succeed("-options_file again.opts -output b.h5");
  EXPECT_TRUE(read_file(folder / "a.h5") == read_file(folder / "b.h5"));
}

TEST_F(TsOptions, ServeStudies) {
  succeed(
      "-problem broadwell_smooth -scheme ts -ts_arkimex_type ars122 -cfl 0.4 -eps 1 -da_grid_x 80 "
      "-study_levels 3 -study_output t.csv",
      2);
  EXPECT_NEAR(Table(folder / "t.csv")["order_l1"][1], 2, 0.1);
}

TEST_F(TsOptions, FaultsGiveOneMessage) {
  const std::string options = "-problem broadwell_riemann -scheme ts ";
  expect_failure(run(options + "-ts_monitr", 2), 2, "did you mean -ts_monitor?");
  expect_failure(run(options + "-ts_type arkimx", 2), 2, "arkimx");
  expect_failure(run(options + "-ts_rk_type 4"), 2, "unknown option -ts_rk_type");
  expect_failure(run(options + "-ts_view_solutoin"), 2, "did you mean -ts_view_solution?");
  expect_failure(run(options + "-pc_type ilu -output a.h5", 3), 2, "-scheme ts: PETSc: ");
  succeed(options + "-ts_monitor :monitor.txt -dry_run");
  EXPECT_THAT(folder.names(), testing::IsEmpty());
  expect_failure(run(options + "-eps 0"), 2, "use -scheme ap3");
  expect_failure(run("-problem broadwell_riemann -ts_type rk"), 2, "need -scheme ts");
  expect_failure(run(options + "-snes_max_it 1 -ts_max_snes_failures 1", 2), 3,
                 "TS gave up at t = 0");
  expect_failure(run(options + "-ts_type euler -eps 1e-8", 3), 3, "broke down");
}

}  // namespace aprelax::test
