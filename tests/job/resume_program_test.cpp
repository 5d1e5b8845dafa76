#include "harness/jobs.hpp"
#include "harness/random_data.hpp"
#include "harness/solve.hpp"

namespace aprelax::test {

using testing::HasSubstr;

TEST_F(Jobs, ResumeOnAnyRanksBitForBit) {
  for (const SchemeKind& scheme : scheme_kinds()) {
    const std::string options = concat(
        "-problem broadwell_riemann -da_grid_x 101 -bc_left fixed -output_interval 0.07 "
        "-diagnostics_interval 0.05 -scheme ",
        scheme.name);
    shell("rm -f cut/* whole/*");
    succeed(options + run_files("whole"));
    succeed(options + run_files("cut") + " -ts_max_steps 1", 2);
    succeed(options + run_files("cut") + " -ts_max_steps 19 -block_steps 5");
    succeed(options + run_files("cut"), 3);
    expect_same_run();
  }
}

/// The jet makes steps fail, also within a snapshot's step.
TEST_F(Jobs, ResumeWhileTheStepFollowsTheSolution) {
  const std::string jet =
      "-fields u -flux_u u^2/2 -initial_u '1+sin(6*x)/2' -inflow_left_u 't<0.2?1:9' -ts_max_time "
      "0.3 "
      "-da_grid_x 64 ";
  for (const char* scheme : {"ap2", "ap3"}) {
    const std::string options =
        concat(jet, "-output_interval 0.0403 -diagnostics_interval 0.05 -scheme ", scheme);
    shell("rm -f cut/* whole/*");
    const std::string summary = succeed(options + run_files("whole")).out;
    succeed(options + run_files("cut") + " -ts_max_steps 21", 2);
    const Output stopped(folder / "cut/o.h5");
    EXPECT_EQ(stopped.numbers.at("steps"), 21);
    EXPECT_DOUBLE_EQ(stopped.numbers.at("dt") * 21, stopped.time.back());
    EXPECT_THAT(stopped.time, testing::Each(testing::Lt(0.3)));
    succeed(options + run_files("cut") + " -block_steps 3", 3);
    expect_same_run();

    const Output whole(folder / "whole/o.h5");
    EXPECT_THAT(whole.time, testing::SizeIs(9));
    EXPECT_THAT(summary, HasSubstr(concat("after ", whole.numbers.at("steps"), " steps")));
    EXPECT_THAT(whole.texts.at("options"), testing::Not(HasSubstr("-max_speed")));
    EXPECT_EQ(Table(folder / "whole/d.csv").rows(), 7U);
    succeed(concat(jet, "-overwrite -output plain.h5 -scheme ", scheme));
    EXPECT_TRUE(same_bits(Output(folder / "plain.h5").snapshots.back(), whole.snapshots.back()));
  }
}

TEST_F(Jobs, KeepTheirImplicitStepsAndSolvedSources) {
  for (const char* scheme : {"ap1", "ap3"}) {
    const std::string options = concat(
        "-fields u,v -flux_u u -relaxation_u 'u + u^2' -relaxation_v '-u^2' -source_v '(t < "
        "0.03)*1e3*(1 - v)' "
        "-initial_u '2 + sin(2*pi*x)' -initial_v 0 -da_grid_x 31 -ts_max_time 0.3 -scheme ",
        scheme);
    shell("rm -f cut/* whole/*");
    succeed(options + run_files("whole"));
    succeed(options + run_files("cut") + " -ts_max_steps 1", 2);
    succeed(options + run_files("cut"));
    expect_same_run();
  }
}

TEST_F(Jobs, ResumingAFinishedOneChangesNothing) {
  for (const std::string& options :
       {"-problem jinxin_smooth" + run_files("cut"),
        "-problem jinxin_smooth -study_levels 3" + study_files("whole")}) {
    succeed(options);
    const std::string before = shell("ls -li --full-time cut/* whole/*").out;
    EXPECT_THAT(succeed(options, 2).out, HasSubstr("nothing to do"));
    EXPECT_EQ(shell("ls -li --full-time cut/* whole/*").out, before);
  }
}

TEST_F(Jobs, TheCheckpointAloneKnowsTheProblemAndItsFiles) {
  const std::string options =
      "-jinxin_equilibrium 'u^3' -initial_u 'x < 0.3' -output_times 0.1,0.6";
  succeed(options + run_files("whole"));
  succeed(options + run_files("cut") + " -ts_max_steps 90");
  ASSERT_EQ(shell("mv cut moved").status, 0);
  succeed("-checkpoint moved/c.h5 -resume", 2);
  ASSERT_EQ(shell("mv moved cut").status, 0);
  expect_same_run();
}

TEST_F(Jobs, RunNoPilotWhenTheyResume) {
  const auto runs_pilot = [&](const std::string& options) {
    return succeed(options + " -checkpoint c.h5 -resume -log_view").out.find("\nAprelaxPilot ") !=
           std::string::npos;
  };
  for (const std::string problem :
       {"-model broadwell -initial_rho 1 -initial_m 'sin(2*pi*x)/2'",
        "-fields h,q -flux_h q -flux_q q^2/h+h^2/2 -source_q -q^3 -initial_h 1+x -initial_q 0 "
        "-scheme ap3",
        "-model bgk -riemann_left 1,0,1 -riemann_right 0.5,0,1 -bgk_frequency rho"}) {
    shell("rm -f c.h5");
    EXPECT_TRUE(runs_pilot(problem + " -ts_max_steps 3")) << problem;
    EXPECT_FALSE(runs_pilot(problem + " -ts_max_steps 6")) << problem;
  }
  shell("rm c.h5");
  const std::string study =
      "-model jinxin -initial_u 'sin(2*pi*x)/3' -study_levels 2 -study_eps 1,0.01";
  expect_failure(run(study + " -checkpoint c.h5 -wall_time 00:00:00.01"), 75, "stopped");
  EXPECT_FALSE(runs_pilot(study));
}

TEST_F(Jobs, ResumeWithThousandsOfRowsInTheirState) {
  const std::string options =
      "-model bgk -riemann_left 1,0,1 -riemann_right 0.5,0,1 -bgk_dimensions 3 "
      "-bgk_velocities 512 -bgk_vmax 8 -scheme ap3 -da_grid_x 8 -ts_max_time 0.02";
  succeed(options + run_files("whole"));
  succeed(options + run_files("cut") + " -ts_max_steps 2");
  succeed(options + run_files("cut"), 2);
  expect_same_run();
}

TEST_F(Jobs, WallTimeStopsARunAndAStudyThatThenGoOn) {
  // So little time that each job stops at its first pause.
  const auto until_done = [&](const std::string& options) {
    int jobs = 0;
    for (Outcome outcome{75, "", ""}; outcome.status != 0 && jobs < 50; ++jobs) {
      outcome = run(options + " -wall_time 00:00:00.01", jobs % 5 == 2 ? 3 : 1);
      if (outcome.status != 0) expect_failure(outcome, 75, "stopped by -wall_time");
    }
    return jobs;
  };
  const std::string options =
      "-problem jinxin_riemann -da_grid_x 7 -bc outflow -output_times 0.2 -cfl 0.4";
  succeed(options + run_files("whole"));
  EXPECT_GE(until_done(options + run_files("cut")), 4);
  expect_same_run();

  shell("rm cut/* whole/*");
  const std::string study = "-problem jinxin_riemann -da_grid_x 3 -study_levels 3 -study_eps 0,1";
  succeed(study + study_files("whole"));
  EXPECT_GE(until_done(study + study_files("cut")), 14);
  expect_same_study();
}

TEST_F(Jobs, ASignalToOneRankStopsAll) {
  const std::string options =
      "-problem broadwell_smooth -da_grid_x 1e5 -ts_max_time 1e4 -checkpoint c.h5 -overwrite";
  for (const std::string name : {"TERM", "INT", "USR1"}) {
    shell("rm -f c.h5");
    expect_failure(in_background(options, 3, "await c.h5; kill -" + name + " $(cat pid2)"), 75,
                   "stopped by SIG" + name);
    EXPECT_THAT(succeed(options + " -resume -dry_run").out,
                testing::ContainsRegex("resuming at step [1-9]"));
  }
}

TEST_F(Jobs, ASecondOneIsKeptOut) {
  const std::string options =
      "-problem broadwell_smooth -da_grid_x 1e5 -ts_max_time 1e4 -checkpoint c.h5 -resume";
  const Outcome first = in_background(
      options, 1, concat("await c.h5; ", launcher(), " ", options, " 2>second; kill $job"));
  EXPECT_EQ(first.status, 75);
  EXPECT_THAT(read_file(folder / "second"), HasSubstr("another job is using 'c.h5'"));
}

/// APRELAX_KILLS sets how many.
TEST_F(Jobs, SurviveKillsAtRandomMoments) {
  const char* wanted = std::getenv("APRELAX_KILLS");
  const int kills = wanted != nullptr ? std::stoi(wanted) : 6;
  // Most of its time goes into writing.
  const std::string options =
      "-problem broadwell_riemann -da_grid_x 100003 -ts_max_time 0.005 -output_interval 0.0002 "
      "-diagnostics_interval 0.0001 -checkpoint_interval 0";
  succeed(options + run_files("whole"));
  const Output whole(folder / "whole/o.h5");
  Random random(6);
  for (int killed = 0, job = 0; killed < kills; ++job) {
    ASSERT_LT(job, 20 * kills);
    const int ranks = 1 + static_cast<int>(random.below(3));
    const Outcome outcome = in_background(
        options + run_files("cut") + " >log", ranks,
        concat("await log; sleep ", random.between(0, 0.15), "; kill -KILL $(cat pid*)"));
    shell("rm log");
    if (outcome.status == 0) {
      expect_same_run();
      shell("rm cut/*");
      continue;
    }
    ASSERT_EQ(outcome.status, 137) << outcome.err;
    ++killed;
    if (!std::filesystem::exists(folder / "cut/o.h5")) continue;
    const Output cut(folder / "cut/o.h5");
    for (std::size_t k = 0; k < cut.time.size(); ++k) {
      EXPECT_TRUE(std::isnan(cut.time[k]) || same_bits(cut.snapshots[k], whole.snapshots[k]));
    }
  }
  succeed(options + run_files("cut"));
  expect_same_run();
}

TEST_F(Jobs, ContradictionsAreRefusedByName) {
  const std::string options = "-problem broadwell_riemann -output_interval 0.1" + run_files("cut");
  succeed(options + " -ts_max_steps 20");
  const std::string before = shell("cksum cut/*").out;
  expect_failure(run(options + " -eps 0.5", 2), 2, "-eps (0.01 then, 0.5 now)");
  expect_failure(run(options + " -da_grid_x 99"), 2, "-da_grid_x (100 then, 99 now)");
  expect_failure(run(options + " -output_interval 0.2"), 2, "-output_interval");
  expect_failure(run(options + " -ts_max_steps 3"), 2, "-ts_max_steps contradicts");
  expect_failure(run(options + " -output new.h5"), 2, "lacks the snapshot at t = 0.1");
  expect_failure(run(options + " -resume false"), 2, "add -resume");
  expect_failure(run("-problem broadwell_riemann -study_levels 2 -checkpoint cut/c.h5 -resume"), 2,
                 "-study_levels");
  EXPECT_EQ(shell("cksum cut/*").out, before);
  write_file(folder / "cut/d.csv", "step\n");
  expect_failure(run(options), 2, "does not hold the rows");
}

TEST_F(Jobs, ChangedInitialDataAreNoticed) {
  const std::string options =
      "-model jinxin -initial_file t -jinxin_a 9 -beta 1 -checkpoint c.h5 -resume";
  write_file(folder / "t", "u\n1\n0\n");
  succeed(options + " -ts_max_steps 1");
  write_file(folder / "t", "u\n1\n0.5\n");
  expect_failure(run(options), 2, "-initial_file (other values)");
}

TEST_F(Jobs, ABreakdownLeavesTheLastGoodCheckpoint) {
  const std::string options =
      "-problem jinxin_riemann -beta 1e-3 -eps 1e-4 -jinxin_source classic -checkpoint_interval 0" +
      run_files("cut");
  expect_failure(run(options, 2), 3, "broke down");
  EXPECT_THAT(succeed(options + " -dry_run").out, testing::ContainsRegex("resuming at step [1-9]"));
  EXPECT_EQ(Output(folder / "cut/o.h5").time[0], 0);
}

}  // namespace aprelax::test
