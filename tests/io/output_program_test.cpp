#include <gmock/gmock.h>

#include <cmath>

#include "harness/oracle.hpp"
#include "harness/program.hpp"
#include "harness/solve.hpp"

namespace aprelax::test {

using testing::ElementsAre;
using testing::HasSubstr;

using OutputFiles = Program;

TEST_F(OutputFiles, HaveTheDocumentedLayout) {
  const Table reference(source_path("tests/data/state_6_jinxin_riemann.csv"));
  succeed(reference.options + " -output a.h5", 3);
  EXPECT_THAT(folder.names(), ElementsAre("a.h5"));
  const Output output(folder / "a.h5");
  EXPECT_THAT(output.time, ElementsAre(0, 1.5));
  EXPECT_LT(largest_difference({output.x}, {reference["x"]}), 1e-15);
  EXPECT_EQ(output.snapshots[0][0][49], 0.5);
  EXPECT_EQ(output.snapshots[0][0][50], 0.125);
  EXPECT_LT(largest_difference(output.snapshots[1], {reference["u"], reference["v"]}), 1e-11);
  const std::map<std::string, double> numbers{{"a", 1.21}, {"beta", 1},           {"dt", 1.5 / 92},
                                              {"eps", 1},  {"format_version", 1}, {"steps", 92}};
  EXPECT_EQ(output.numbers, numbers);
  EXPECT_EQ(output.texts.at("scheme"), "ap1");
  EXPECT_EQ(output.texts.at("version"), APRELAX_VERSION);
}

TEST_F(OutputFiles, SnapshotsAreAtTheirExactTimesAndChangeNothing) {
  const std::string options = "-problem broadwell_riemann -da_grid_x 101 ";
  succeed(options + "-output plain.h5");
  const Output plain(folder / "plain.h5");
  for (const int ranks : {1, 2, 3, 7}) {
    succeed(concat(options, "-output_times 0.123 -output_interval 0.25 -output ", ranks, ".h5"),
            ranks);
    const Output output(folder / concat(ranks, ".h5"));
    ASSERT_THAT(output.time, ElementsAre(0, 0.123, 0.25, 0.5));
    EXPECT_TRUE(same_bits(output.snapshots.back(), plain.snapshots.back()));
    EXPECT_EQ(read_file(folder / concat(ranks, ".h5")), read_file(folder / "1.h5"));
  }
  const double dt = 0.5 / 29;
  std::vector steps(7, dt);
  steps.push_back(0.123 - 7 * dt);
  const Oracle oracle{.source = "broadwell",
                      .eps = 0.01,
                      .beta = 1.25,
                      .dx = 2.0 / 101,
                      .left = "wall",
                      .right = "wall"};
  EXPECT_LT(largest_difference(Output(folder / "1.h5").snapshots[1],
                               oracle.advance(plain.snapshots[0], steps)),
            1e-14);
}

TEST_F(OutputFiles, AreWrittenWithIdleRanksAndInSeveralRounds) {
  for (const char* cells : {"2", "1000003"}) {
    const std::string options =
        concat("-problem jinxin_smooth -ts_max_steps 3 -overwrite -da_grid_x ", cells);
    succeed(options + " -output a.h5");
    succeed(options + " -output b.h5", 3);
    EXPECT_TRUE(read_file(folder / "a.h5") == read_file(folder / "b.h5"));
  }
}

TEST_F(OutputFiles, TheirOptionsRepeatTheRun) {
  for (const char* options :
       {"-problem jinxin_smooth -jinxin_source classic -eps 0.3 -ts_dt 1e-3 -output_times 0.01",
        "-problem broadwell_shock -bc_left fixed -ts_max_steps 5",
        "-problem broadwell_smooth -riemann_left 1.1,-0.1,0.7 -riemann_right 1,0,1 -eps inf"}) {
    succeed(concat(options, " -overwrite -output a.h5"));
    write_file(folder / "again.opts", Output(folder / "a.h5").texts.at("options"));
    succeed("-options_file again.opts -overwrite -output b.h5");
    EXPECT_TRUE(read_file(folder / "a.h5") == read_file(folder / "b.h5")) << options;
  }
}

TEST_F(OutputFiles, AreReplacedOnlyOnRequest) {
  write_file(folder / "a", "precious");
  expect_failure(run("-problem jinxin_smooth -output a", 2), 2, "add -overwrite");
  expect_failure(run("-problem jinxin_smooth -study_levels 2 -study_output a"), 2,
                 "add -overwrite");
  expect_failure(run("-problem jinxin_smooth -output a -overwrite -output_times 9"), 2, "outside");
  EXPECT_EQ(read_file(folder / "a"), "precious");
  succeed("-problem jinxin_smooth -output a -overwrite");
  EXPECT_EQ(Output(folder / "a").time.size(), 2U);
}

TEST_F(OutputFiles, AMissingFolderIsFoundBeforeTheFirstStep) {
  const Outcome outcome = run("-problem jinxin_smooth -output no/a.h5", 2);
  expect_failure(outcome, 4, "there is no folder");
  EXPECT_EQ(outcome.out, "");
}

TEST_F(OutputFiles, KeepTheirGoodSnapshotsAfterABreakdown) {
  const Outcome outcome =
      run("-problem jinxin_riemann -beta 1e-3 -eps 1e-4 -jinxin_source classic -output a.h5", 3);
  expect_failure(outcome, 3, "broke down at t = ");
  const Output output(folder / "a.h5");
  EXPECT_THAT(output.time, ElementsAre(0, testing::IsNan()));
  EXPECT_EQ(output.snapshots[0][0][0], 0.5);
}

TEST_F(OutputFiles, AStudyWritesItsTable) {
  const Outcome outcome =
      succeed("-problem jinxin_smooth -study_levels 3 -study_eps 1,inf -study_output t.csv", 2);
  EXPECT_THAT(read_file(folder / "t.csv"),
              testing::StartsWith("eps,cells,dx,dt,error_l1,error_l2,error_linf,order_l1,order_l2,"
                                  "order_linf,seconds"));
  const Table table(folder / "t.csv");
  EXPECT_THAT(table["eps"], ElementsAre(1, 1, INFINITY, INFINITY));
  EXPECT_THAT(table["cells"], ElementsAre(200, 400, 200, 400));
  EXPECT_TRUE(std::isnan(table["order_l1"][2]));
  EXPECT_NEAR(table["order_l1"][3], 1, 0.01);
  EXPECT_THAT(outcome.out, HasSubstr("t.csv"));
}

}  // namespace aprelax::test
