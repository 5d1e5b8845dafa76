#include "harness/jobs.hpp"

namespace aprelax::test {

/// Jobs on the two nodes of tests/cluster/two_nodes.
class TwoNodes : public Jobs {
 protected:
  void SetUp() override {
    const Outcome probe = on_cluster("true");
    if (probe.status == 77) GTEST_SKIP() << "namespaces cannot be made here: " << probe.err;
    ASSERT_EQ(probe.status, 0) << probe.err;
  }

  /// Runs a shell script on node1. It can use these, and ends at the first command that fails:
  ///   job N OPTIONS        runs aprelax on N ranks, which take turns between the nodes
  ///   start N OPTIONS      the same in the background, as $job; rank K writes hostK and pidK
  ///   await FILE           waits for that job to make the file
  ///   await_another FILE   waits for it to replace the file
  ///   ends_with STATUS     waits for its end
  Outcome on_cluster(const std::string& script) const {
    write_file(folder / "rank",
               concat("hostname >host$OMPI_COMM_WORLD_RANK\n",
                      "echo $$ >pid$OMPI_COMM_WORLD_RANK\n", "exec ", program_path(), " \"$@\"\n"));
    write_file(folder / "script", concat("mpi=", mpiexec(), " aprelax=", program_path(), R"(
      job() { n=$1; shift; "$mpi" -n $n sh rank "$@"; }
      start() { n=$1; shift; rm -f pid*; "$mpi" -n $n sh rank "$@" & job=$!; }
      pause() { kill -0 $job; sleep 0.01; }
      await() { until [ -s "$1" ]; do pause; done; }
      await_another() { ln "$1" seen; while [ "$1" -ef seen ]; do pause; done; rm seen; }
      ends_with() { status=0; wait $job || status=$?; [ $status = $1 ]; }
      )",
                                         script));
    return shell(concat("'", source_path("tests/cluster/two_nodes"), "' bash -eux script"));
  }

  void expect_success(const std::string& script) const {
    const Outcome outcome = on_cluster(script);
    EXPECT_EQ(outcome.status, 0) << outcome.out << outcome.err;
  }

  void expect_no_other_files() const { EXPECT_EQ(shell("ls -A cut").out, "c.h5\nd.csv\no.h5\n"); }

  /// It would go on for hours, and writes snapshots at steps 100 and 200.
  static constexpr const char* kEndless =
      "-problem broadwell_smooth -da_grid_x 1009 -ts_dt 5e-4 -ts_max_time 1e6 "
      "-output_times 0.05,0.1 -diagnostics_interval 1";

  /// Ends the job in "cut" a little further on, and compares it with one rank that never stopped.
  void finish_and_compare(int ranks, const std::string& settings = "") {
    const std::string report = succeed(concat(kEndless, run_files("cut"), " -dry_run")).out;
    const std::string_view words = "resuming at step ";
    ASSERT_THAT(report, testing::HasSubstr(words));
    const long step = std::stol(report.substr(report.find(words) + words.size()));
    EXPECT_GT(step, 0);
    const std::string options = concat(kEndless, " -ts_max_steps ", step + 300);
    expect_success(concat(settings, "\njob ", ranks, " ", options, run_files("cut")));
    succeed(options + run_files("whole"));
    expect_same_run();
    expect_no_other_files();
  }
};

TEST_F(TwoNodes, AJobIsSignalledAndKilledAndEndsAsOnOneRank) {
  const std::string options = kEndless + run_files("cut");
  expect_success(concat("start 3 ", options, "; await cut/o.h5; await cut/c.h5\n",
                        "kill -USR1 $job; ends_with 75\n", "start 2 ", options,
                        " -checkpoint_interval 0; await_another cut/c.h5\n",
                        "until ls cut | grep 'part.*lock'; do kill -0 $job; done\n",
                        "kill -KILL $(cat pid*); ends_with 137"));
  EXPECT_EQ(shell("cat host0 host1 host2").out, "node1\nnode2\nnode1\n");
  finish_and_compare(2);
}

TEST_F(TwoNodes, AwkwardPathsWork) {
  const std::string deep = concat("12:30/", std::string(200, 'd'));
  const std::string name = concat(deep, "/a:", std::string(250, 'e'));
  std::filesystem::create_directories(folder / deep);
  succeed("-problem jinxin_smooth -output plain.h5");
  expect_success("job 2 -problem jinxin_smooth -output " + name);
  EXPECT_TRUE(read_file(folder / name) == read_file(folder / "plain.h5"));
  EXPECT_EQ(shell(concat("ls -A ", deep, " | wc -l")).out, "1\n");
}

TEST_F(TwoNodes, AFolderThatIsNotSharedIsFoundAtOnce) {
  expect_failure(on_cluster("on node2 mount -t tmpfs own cut\n"
                            "job 2 -problem jinxin_smooth -output cut/o.h5"),
                 4, "all ranks must see its folder");
  EXPECT_EQ(shell("ls -A cut").out, "");
}

/// node2 sees the folder "cut" through tests/cluster/caching_mount.cpp.
class CachedNames : public TwoNodes {
 protected:
  void SetUp() override {
    TwoNodes::SetUp();
    if (IsSkipped() || HasFatalFailure()) return;
    const Outcome probe = on_cluster(mount());
    if (probe.status != 0) GTEST_SKIP() << "FUSE is not available: " << probe.err;
  }

  static std::string mount(const std::string& how = "") {
    return concat("on node2 \"'" CACHING_MOUNT "' cut ", how, "\"\n");
  }
};

TEST_F(CachedNames, TheMountKeepsNamesAndItsOwnFlocks) {
  const Outcome outcome = on_cluster(mount() + R"(
    echo old >cut/a; on node2 cat cut/a; mv cut/a cut/b; echo new >cut/a; on node2 cat cut/a
    echo new >cut/c; flock cut/c on node2 flock --nonblock cut/c cat cut/c)");
  EXPECT_EQ(outcome.out, "old\nold\nnew\n") << outcome.err;
}

TEST_F(CachedNames, EveryCheckpointIsWhole) {
  // node2 also learns the names of files that are then replaced.
  const std::string options = kEndless + run_files("cut");
  for (const char* back_end : {"ompio", "^ompio"}) {
    shell("rm -f cut/* whole/*");
    const std::string settings = concat(mount(), "export OMPI_MCA_io=", back_end, "\n");
    expect_success(concat(settings, "\"$aprelax\" ", options, " -ts_max_steps 3\n",
                          "on node2 ls -l cut\n", "\"$aprelax\" ", options, " -ts_max_steps 5\n",
                          "start 2 ", options, " -checkpoint_interval 0\n",
                          "await_another cut/c.h5; await_another cut/c.h5\n",
                          "kill -USR1 $(cat pid1); ends_with 75"));
    finish_and_compare(2, settings);
  }
}

TEST_F(CachedNames, AResumedJobWritesIntoTheOutputThatHasTheName) {
  const std::string options = "-problem jinxin_smooth -output_times 0.04";
  succeed(options + run_files("whole"));
  expect_failure(run(options + run_files("cut") + " -wall_time 0.01"), 75, "stopped");
  expect_success(concat(mount(), "on node2 ls -l cut; cp cut/o.h5 copy; mv copy cut/o.h5\n",
                        "job 2 ", options, run_files("cut")));
  expect_same_run();
  expect_no_other_files();
}

TEST_F(CachedNames, WithoutHardLinksAnOlderFileIsRefusedButNotCalledDamaged) {
  const std::string options = "-problem jinxin_smooth -checkpoint cut/c.h5 -resume";
  const std::string one_node = concat("\"$aprelax\" ", options, " -ts_max_steps ");
  // The older file keeps a name in the first case, and has none in the second.
  for (const std::string& last :
       {concat("job 2 ", options), concat("on node2 \"'$aprelax' ", options, "\"")}) {
    expect_failure(on_cluster(concat("rm -f cut/*;", one_node, "3\n", mount("no_links"),
                                     "on node2 ls -l cut\n",
                                     last.starts_with("job") ? "ln cut/c.h5 older\n" : "", one_node,
                                     "5\n'" CACHING_MOUNT "' cut no_links\n", last)),
                   2, "try again in a minute");
  }
}

TEST_F(CachedNames, WithoutHardLinksAKilledJobResumesAndLeavesNothing) {
  const std::string mounts = mount("no_links") + "'" CACHING_MOUNT "' cut no_links\n";
  expect_failure(run(concat(kEndless, run_files("cut"), " -wall_time 0.01")), 75, "stopped");
  expect_success(concat(mounts, "start 2 ", kEndless, run_files("cut"), "\n",
                        "until [ $(wc -l <cut/d.csv) -gt 3 ]; do pause; done\n",
                        "kill -KILL $(cat pid*); ends_with 137"));
  finish_and_compare(2);
}

TEST_F(CachedNames, InitialDataThatWereJustReplacedAreNotMixedWithTheOld) {
  write_file(folder / "cut/data.csv", "u\n1\n1\n");
  write_file(folder / "new.csv", "u\n2\n2\n");
  expect_failure(on_cluster(mount() + "on node2 ls -l cut; mv cut/data.csv old.csv\n"
                                      "mv new.csv cut/data.csv\n"
                                      "job 2 -model jinxin -initial_file cut/data.csv"),
                 2, "try again in a minute");
}

TEST_F(CachedNames, ASecondJobOnAnotherNodeIsKeptOutUntilTheFirstIsKilled) {
  const std::string options = kEndless + run_files("cut");
  const std::string second = concat("on node2 \"'$aprelax' ", options, " -wall_time 0.01\"");
  const Outcome outcome = on_cluster(
      concat(mount(), "\"$aprelax\" ", options, " & job=$!; await cut/c.h5; kill -STOP $job\n",
             second, " 2>refused || echo status $?\n", "kill -KILL $job; ends_with 137\n", second,
             " || echo status $?"));
  EXPECT_THAT(outcome.out, testing::ContainsRegex("status 2.*status 75")) << outcome.err;
  EXPECT_THAT(read_file(folder / "refused"), testing::HasSubstr("another job is using"));
  expect_no_other_files();
}

}  // namespace aprelax::test
