#pragma once

#include <gmock/gmock.h>

#include "harness/program.hpp"
#include "support/text.hpp"

namespace aprelax::test {

/// Compares jobs that were cut off, in the folder "cut", with one that was not, in "whole".
class Jobs : public Program {
 protected:
  Jobs() {
    std::filesystem::create_directory(folder / "whole");
    std::filesystem::create_directory(folder / "cut");
  }

  static std::string run_files(const std::string& in) {
    return concat(" -output ", in, "/o.h5 -diagnostics ", in, "/d.csv -checkpoint ", in,
                  "/c.h5 -resume");
  }
  static std::string study_files(const std::string& in) {
    return concat(" -study_output ", in, "/t.csv -checkpoint ", in, "/c.h5 -resume");
  }

  void expect_same_run() const {
    EXPECT_TRUE(read_file(folder / "cut/o.h5") == read_file(folder / "whole/o.h5"));
    EXPECT_EQ(read_file(folder / "cut/d.csv"), read_file(folder / "whole/d.csv"));
  }
  void expect_same_study() const {
    const Table cut(folder / "cut/t.csv");
    const Table whole(folder / "whole/t.csv");
    for (const std::string& name : whole.names) {
      if (name == "seconds") continue;
      EXPECT_THAT(cut[name], testing::Pointwise(testing::NanSensitiveDoubleNear(0), whole[name]))
          << name;
    }
  }

  /// Starts a job whose ranks leave their process numbers in pid0, pid1, ..., runs `then`, and
  /// waits for the job.
  Outcome in_background(const std::string& arguments, int ranks, const std::string& then) const {
    const std::string rank = R"(sh -c 'echo $$ >pid${OMPI_COMM_WORLD_RANK:-0}; exec "$0" "$@"' )";
    return shell(concat(
        R"(rm -f pid*; await() { until [ -s "$1" ]; do kill -0 $job || return; sleep 0.002; done; }; )",
        ranks > 1 ? concat(mpiexec(), " -n ", ranks, " ") : "", rank, program_path(), " ",
        arguments, " & job=$!\n", then, "\nwait $job"));
  }
};

}  // namespace aprelax::test
