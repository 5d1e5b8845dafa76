#include "harness/jobs.hpp"

namespace aprelax::test {

/// run/job.slurm with stand-ins for Slurm's commands. tests/cluster/try_slurm uses the real ones.
class SlurmScript : public Jobs {
 protected:
  /// Runs the script for as long as it queues itself. Job `id` has almost no time left, and any
  /// other number stands for a whole array. Returns what was asked of scontrol.
  std::string run_until_done(const std::string& variables, const std::string& id,
                             const std::string& cells) {
    write_file(folder / "squeue", concat("#!/bin/sh\ncase \"$*\" in *' ", id,
                                         " '*) echo 0:00.01;; *) echo 9:00; echo 8:00;; esac\n"));
    write_file(folder / "srun", "#!/bin/sh\nexec \"$@\"\n");
    write_file(folder / "scontrol", "#!/bin/sh\necho \"$@\" >queued\n");
    const std::string options = "-problem jinxin_riemann -cfl 0.4 -da_grid_x ";
    succeed(options + "7" + run_files("whole"));
    const Outcome outcome = shell(concat(
        "chmod +x squeue srun scontrol; export PATH=$PWD:$PATH ", variables, " APRELAX=",
        program_path(), "; touch queued; while [ -e queued ]; do cat queued >>all; rm queued; '",
        source_path("run/job.slurm"), "' ", options, cells, run_files("cut"), " || exit; done"));
    EXPECT_EQ(outcome.status, 0) << outcome.err;
    expect_same_run();
    return read_file(folder / "all");
  }
};

TEST_F(SlurmScript, QueuesItselfUntilDone) {
  EXPECT_THAT(run_until_done("SLURM_JOB_ID=7 SLURM_ARRAY_JOB_ID=", "7", "7"),
              testing::MatchesRegex("(requeue 7\n){2,}"));
}

TEST_F(SlurmScript, QueuesOnlyItsOwnTaskOfAnArray) {
  EXPECT_THAT(
      run_until_done("SLURM_JOB_ID=4 SLURM_ARRAY_JOB_ID=4 SLURM_ARRAY_TASK_ID=7", "4_7", "%a"),
      testing::MatchesRegex("(requeue 4_7\n){2,}"));
}

}  // namespace aprelax::test
