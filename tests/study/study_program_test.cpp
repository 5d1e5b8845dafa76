#include <cmath>

#include "harness/jobs.hpp"

namespace aprelax::test {

TEST_F(Jobs, EveryKindOfStudyGoesOnFromEachPauseWithItsFiles) {
  const std::string problem = "-problem jinxin_riemann -ts_max_time 0.7 -eps 0 ";
  succeed(problem + "-da_grid_x 31 -output r.h5");
  for (const char* kind : {"-study_cells 3,4,5 -study_reference finest -output_times 0.5",
                           "-study_cells 4,5 -study_reference r.h5",
                           "-da_grid_x 4 -study_levels 2 -study_refine step"}) {
    SCOPED_TRACE(kind);
    shell("rm -f cut/* whole/*");
    succeed(problem + kind + study_files("whole") + " -output whole/s.h5");
    // So little time that each job stops at its first pause. The checkpoint knows the rest.
    std::string options = problem + kind + study_files("cut") + " -output cut/s.h5";
    int jobs = 0;
    for (int status = 75; status == 75 && jobs < 30; ++jobs) {
      status = run(options + " -wall_time 0.01", jobs % 4 == 3 ? 2 : 1).status;
      options = "-checkpoint cut/c.h5 -resume";
    }
    EXPECT_GE(jobs, 5);
    expect_same_study();
    EXPECT_EQ(shell("cd whole; for f in s_*.h5; do cmp $f ../cut/$f || exit 1; done").status, 0);
  }
}

TEST_F(Jobs, AStudyOverSeveralEpsEndsWithItsLargestErrors) {
  const std::string out =
      succeed("-problem jinxin_smooth -study_levels 3 -study_eps 1,0 -study_output t.csv").out;
  const Table table(folder / "t.csv");
  const std::vector<double>& errors = table["error_l1"];
  const double coarse = std::max(errors[0], errors[2]);
  const double fine = std::max(errors[1], errors[3]);
  EXPECT_THAT(out.substr(out.find("uniform in eps")),
              testing::ContainsRegex(concat("400 +", scientific_text(fine, 3), " +",
                                            fixed_text(std::log2(coarse / fine), 2), " +",
                                            fine == errors[1] ? "1 " : "0 ")));
}

TEST_F(Jobs, ADryRunEstimatesEachLevelAndWritesNothing) {
  const std::string out = succeed(
                              "-problem broadwell_smooth -scheme ap3 -study_cells 10,1e6 -dry_run "
                              "-ts_monitor -output cut/s.h5" +
                                  study_files("cut"),
                              2)
                              .out;
  EXPECT_THAT(out, testing::ContainsRegex("0.01 +1000000 +2500000 +[1-9][0-9]+\n"));
  EXPECT_THAT(out, testing::Not(testing::HasSubstr("TS dt")));
  EXPECT_TRUE(std::filesystem::is_empty(folder / "cut"));
}

}  // namespace aprelax::test
