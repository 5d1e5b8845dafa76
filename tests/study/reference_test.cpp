#include <gmock/gmock.h>

#include <cmath>

#include "aprelax/aprelax.hpp"
#include "harness/solve.hpp"

namespace aprelax::test {

using testing::AllOf;
using testing::HasSubstr;
using testing::StartsWith;

class StudyFiles : public testing::Test {
 protected:
  /// An @ stands for the folder.
  [[nodiscard]] std::string placed(const std::string& options) const {
    return replace_all(options, "@", folder / "");
  }
  [[nodiscard]] StudyResult study_of(const std::string& options) const {
    return study(MPI_COMM_SELF, placed(options));
  }
  [[nodiscard]] std::string failure(const std::string& options) const {
    return failure_of([&] { static_cast<void>(study_of(options)); });
  }
  [[nodiscard]] Fields last(const std::string& name) const {
    return Output(folder / name).snapshots.back();
  }

  ScratchFolder folder;
};

TEST_F(StudyFiles, EachLevelHasAFileThatItsOwnOptionsRepeat) {
  static_cast<void>(
      study_of("-problem jinxin_smooth -study_cells 10,17 -study_eps 0.5,0 -output @s.h5 "
               "-output_times 0.02"));
  static_cast<void>(study_of(
      "-problem jinxin_smooth -da_grid_x 9 -study_levels 2 -study_refine step -output @t"));
  EXPECT_THAT(folder.names(),
              testing::UnorderedElementsAre("s_eps0.5_n10.h5", "s_eps0.5_n17.h5", "s_eps0_n10.h5",
                                            "s_eps0_n17.h5", "t_eps0.01_n9_steps2.h5",
                                            "t_eps0.01_n9_steps4.h5"));
  EXPECT_THAT(Output(folder / "s_eps0_n17.h5").time, testing::ElementsAre(0, 0.02, 0.05));
  for (const std::string& name : folder.names()) {
    aprelax::solve(MPI_COMM_SELF, Output(folder / name).texts.at("options") +
                                      placed("-output @again.h5 -overwrite"));
    EXPECT_TRUE(read_file(folder / "again.h5") == read_file(folder / name)) << name;
  }
}

TEST_F(StudyFiles, TheirPathsAreCheckedBeforeTheFirstStep) {
  const std::string options = "-problem jinxin_smooth -study_cells 10,20 -output @s.h5";
  EXPECT_THAT(failure(options + " -study_output @s_eps0.01_n20.h5"), HasSubstr("the same file"));
  write_file(folder / "s_eps0.01_n20.h5", "mine");
  EXPECT_THAT(failure(options), HasSubstr("n20.h5' exists"));
  EXPECT_THAT(folder.names(), testing::SizeIs(1));
  EXPECT_EQ(failure(options + " -overwrite"), "no error");
  EXPECT_THAT(failure(options + " -overwrite -study_reference @s_eps0.01_n20.h5"),
              HasSubstr("-study_reference and -output name the same file"));
}

TEST_F(StudyFiles, ErrorsAgainstTheFinestLevelOrItsFileAreThoseOfTheSolutions) {
  const std::string problem = "-problem broadwell_smooth -study_eps 1,0 -study_reference ";
  const auto finest = study_of(problem + "finest -study_cells 10,20,120 -output @s.h5").levels;
  const auto stored =
      study_of(problem + "@s_eps0_n120.h5,@s_eps1_n120.h5 -study_cells 10,20").levels;
  ASSERT_EQ(finest.size(), 4U);
  ASSERT_EQ(stored.size(), 4U);
  for (std::size_t r = 0; r < finest.size(); ++r) {
    const StudyLevel& row = finest[r];
    EXPECT_EQ(row.cells, r % 2 == 0 ? 10 : 20);
    const Fields own = last(concat("s_eps", row.eps, "_n", row.cells, ".h5"));
    const Fields fine = coarsened(last(concat("s_eps", row.eps, "_n120.h5")), row.cells);
    EXPECT_NEAR(row.errors[0], l1_difference(own, fine, row.dx), 1e-14);
    EXPECT_NEAR(row.fields.at("m").errors[2], largest_difference({own[1]}, {fine[1]}), 1e-14);
    EXPECT_EQ(stored[r].errors, row.errors);
    EXPECT_EQ(stored[r].orders, row.orders);
  }
}

TEST_F(StudyFiles, AReferenceOfAnotherProblemIsRefusedByName) {
  const std::string problem = "-problem jinxin_smooth -eps 0.1 ";
  aprelax::solve(MPI_COMM_SELF, placed(problem + "-output @r.h5 -output_times 0.02"));
  const std::string rest = " -study_cells 10,20 -study_reference @r.h5";
  for (const auto& [change, words] : {std::pair{"-eps 0.2", "eps (0.1 in the file, 0.2 here)"},
                                      {"-study_eps 0.1,inf", "0 files with eps = inf"},
                                      {"-domain 0,2", "-domain (0,1 in the file, 0,2 here)"},
                                      {"-ts_max_time 0.04", "-ts_max_time (0.05 in the file"},
                                      {"-problem broadwell_smooth", "model (jinxin in the file"},
                                      {"-jinxin_source classic", "-jinxin_source (nonlinear in"},
                                      {"-jinxin_equilibrium u^3", "-jinxin_equilibrium (not given"},
                                      {"-jinxin_a 5", "-jinxin_a (4.84 in the file, 5 here)"},
                                      {"-bc wall", "-bc (periodic in the file, wall here)"}}) {
    const std::string start =
        std::string(change).starts_with("-study") ? "-problem jinxin_smooth " : problem;
    EXPECT_THAT(failure(concat(start, change, rest)),
                AllOf(StartsWith("2: -study_reference"), HasSubstr(words)));
  }
  EXPECT_THAT(study_of(problem + "-ts_max_time 0.02 -scheme ap2" + rest).warnings,
              testing::IsEmpty());
  EXPECT_THAT(study_of(problem + "-initial_u 0" + rest).warnings,
              testing::Contains(HasSubstr("may start from other data")));
  EXPECT_THAT(study_of(problem + rest + " -study_cells 50,200").warnings,
              testing::Contains(HasSubstr("has only 100 cells")));
  write_file(folder / "r.h5", read_file(folder / "r.h5").substr(0, 3000));
  EXPECT_THAT(failure(problem + rest), StartsWith("2: -study_reference: cannot use"));
}

TEST_F(StudyFiles, AResumedStudyKnowsItsReferenceByItsValues) {
  const std::string problem = "-problem jinxin_smooth ";
  const std::string rest = "-study_cells 10,20 -checkpoint @c.h5 -resume -study_reference ";
  aprelax::solve(MPI_COMM_SELF, placed(problem + "-output @r.h5"));
  aprelax::solve(MPI_COMM_SELF, placed(problem + "-output @other.h5 -cfl 0.5"));
  ASSERT_EQ(failure(problem + rest + "@r.h5"), "no error");
  EXPECT_EQ(failure("-checkpoint @c.h5 -resume"), "no error");
  std::filesystem::rename(folder / "r.h5", folder / "moved.h5");
  EXPECT_EQ(failure(problem + rest + "@moved.h5"), "no error");
  EXPECT_THAT(failure(problem + rest + "@other.h5"), HasSubstr("-study_reference (stored values"));
  EXPECT_THAT(failure(problem + rest + "@moved.h5 -output @late.h5"),
              HasSubstr("the checkpoint is past that level"));
}

}  // namespace aprelax::test
