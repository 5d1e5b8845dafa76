// The files in tests/data/format_N stay as the release of that format wrote them.
#include "harness/jobs.hpp"
#include "harness/linear_jinxin.hpp"
#include "harness/solve.hpp"

namespace aprelax::test {

using FormatOne = Jobs;

TEST_F(FormatOne, FilesStillOpenAndResume) {
  ASSERT_EQ(shell(concat("cp '", source_path("tests/data/format_1"), "'/* .")).status, 0);
  const Table state(source_path("tests/data/state_3_broadwell_riemann.csv"));
  succeed("-initial_file output.h5 -ts_dt 0.01785714285714286 -ts_max_time 0.5 -output next.h5");
  succeed(state.options + " -checkpoint run.h5 -resume -output output.h5", 2);
  for (const char* name : {"next.h5", "output.h5"}) {
    EXPECT_LT(largest_difference(Output(folder / name).snapshots.back(),
                                 {state["rho"], state["m"], state["z"]}),
              1e-11);
  }

  // With its history, against the exact solution.
  succeed("-checkpoint ap3.h5 -resume -output ap3_end.h5", 2);
  EXPECT_LT(largest_difference(Output(folder / "ap3_end.h5").snapshots.back(),
                               linear_jinxin_solution(64, 0.5, 0.3)),
            1e-6);

  const Table table(source_path("tests/data/study_jinxin_riemann.csv"));
  EXPECT_THAT(succeed(table.options + " -checkpoint study.h5 -resume -study_output t.csv", 2).out,
              testing::HasSubstr("after 1 row"));
  EXPECT_THAT(Table(folder / "t.csv")["error_l1"],
              testing::Pointwise(testing::DoubleNear(1e-12), table["error_l1"]));
}

TEST_F(FormatOne, CheckpointsFromTheFirstStepsStillResume) {
  ASSERT_EQ(shell(concat("cp '", source_path("tests/data/format_1"), "'/* .")).status, 0);
  for (const auto& [name, tolerance] : {std::pair{"ap2_start", 5e-3}, {"ap3_start", 5e-6}}) {
    // The history starts again, once: a second stop changes no bit.
    shell(concat("cp ", name, ".h5 twice.h5"));
    succeed("-checkpoint twice.h5 -resume -ts_max_steps 5");
    succeed("-checkpoint twice.h5 -resume -overwrite -output twice_end.h5", 3);
    succeed(concat("-checkpoint ", name, ".h5 -resume -overwrite -output end.h5"), 2);
    const Fields end = Output(folder / "end.h5").snapshots.back();
    EXPECT_LT(largest_difference(end, linear_jinxin_solution(64, 0.01, 0.3)), tolerance) << name;
    EXPECT_TRUE(same_bits(Output(folder / "twice_end.h5").snapshots.back(), end)) << name;
  }
  // Its beta came from the data alone, and a pilot run would now raise it.
  EXPECT_THAT(succeed("-model broadwell -riemann_left 1,0.4,0.58 -riemann_right 1,-0.4,0.58 "
                      "-checkpoint no_pilot.h5 -resume")
                  .out,
              testing::HasSubstr("beta = 1.1,"));
}

using FormatTwo = Jobs;

TEST_F(FormatTwo, CheckpointsStillResume) {
  ASSERT_EQ(shell(concat("cp '", source_path("tests/data/format_2"), "'/* .")).status, 0);
  succeed("-checkpoint ap3.h5 -resume -output end.h5", 2);
  EXPECT_LT(largest_difference(Output(folder / "end.h5").snapshots.back(),
                               linear_jinxin_solution(64, 0.01, 0.3)),
            5e-6);
  // The history of the earlier ap2 is left out, and a line says so.
  EXPECT_THAT(run("-checkpoint walls.h5 -resume -output walls_end.h5", 2).err,
              testing::HasSubstr("goes on with the one-step ap2"));
  succeed("-problem broadwell_smooth -bc wall -scheme ap2 -cfl 0.3 -da_grid_x 32 -output whole.h5");
  EXPECT_LT(largest_difference(Output(folder / "walls_end.h5").snapshots.back(),
                               Output(folder / "whole.h5").snapshots.back()),
            1e-3);
}

using FormatThree = Jobs;

/// It stopped within an epoch of a step that follows the solution.
TEST_F(FormatThree, ACheckpointWithAnEpochStillResumes) {
  ASSERT_EQ(shell(concat("cp '", source_path("tests/data/format_3/fan.h5"), "' .")).status, 0);
  succeed("-checkpoint fan.h5 -resume -output end.h5", 2);
  const Output end(folder / "end.h5");
  // The outflow end is of first order, so the cells near it are left out.
  for (std::size_t c = 0; c < 48; ++c)
    EXPECT_NEAR(end.snapshots.back()[0][c], (1 + end.x[c]) / 4, 1e-6);
}

class StoredJobs : public Jobs, public testing::WithParamInterface<const char*> {};

INSTANTIATE_TEST_SUITE_P(Formats, StoredJobs, testing::Values("format_2", "format_3"));

/// The ends are those that the second release reached. They may come from a processor that rounds
/// differently.
TEST_P(StoredJobs, EndWhereTheSecondReleaseDid) {
  const std::string data = source_path("tests/data/");
  ASSERT_EQ(shell(concat("cp '", data, GetParam(), "'/* .")).status, 0);
  // The tube has sharper waves now, and the last two go on with the one-step ap2. So those differ
  // by the error of their coarse meshes, but take the same steps.
  for (const auto& [name, tolerance] : {std::pair{"streams", 1e-12},
                                        {"layer", 1e-12},
                                        {"tube", 0.03},
                                        {"growth", 1e-8},
                                        {"gas", 5e-3}}) {
    succeed(concat("-checkpoint ", name, ".h5 -resume -overwrite -output end.h5"), 2);
    const Output expected(concat(data, "format_2/", name, "_end.h5"));
    const Output found(folder / "end.h5");
    EXPECT_EQ(found.numbers.at("steps"), expected.numbers.at("steps")) << name;
    EXPECT_LT(largest_difference(found.snapshots.back(), expected.snapshots.back()), tolerance)
        << name;
  }
  succeed("-checkpoint study.h5 -resume -overwrite -study_output t.csv", 2);
  EXPECT_THAT(Table(folder / "t.csv")["error_l1"],
              testing::Pointwise(testing::DoubleNear(1e-12),
                                 Table(data + "format_2/study_end.csv")["error_l1"]));
}

}  // namespace aprelax::test
