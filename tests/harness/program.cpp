#include "harness/program.hpp"

#include <gmock/gmock.h>
#include <sys/wait.h>

#include "harness/environment.hpp"
#include "support/text.hpp"

namespace aprelax::test {

Program::Program() { prepare_environment(); }

std::string Program::program_path() { return "'" APRELAX_PROGRAM "'"; }
std::string Program::mpiexec() { return "'" APRELAX_MPIEXEC "'"; }

std::string Program::launcher(int ranks) {
  return ranks == 1 ? program_path() : concat(mpiexec(), " -n ", ranks, " ", program_path());
}

Outcome Program::shell(const std::string& command) const {
  const ScratchFolder streams;
  const std::string line = concat("cd '", folder / "", "' && { ", command, "\n} </dev/null >'",
                                  streams / "out", "' 2>'", streams / "err", "'");
  const int result = std::system(line.c_str());
  return {.status = WIFEXITED(result) ? WEXITSTATUS(result) : 128 + WTERMSIG(result),
          .out = read_file(streams / "out"),
          .err = read_file(streams / "err")};
}

Outcome Program::run(const std::string& arguments, int ranks) const {
  return shell(concat(launcher(ranks), " ", arguments));
}

Outcome Program::succeed(const std::string& arguments, int ranks) const {
  Outcome outcome = run(arguments, ranks);
  EXPECT_EQ(outcome.status, 0) << arguments << "\n" << outcome.err;
  return outcome;
}

void Program::expect_failure(const Outcome& outcome, int status, const std::string& words) {
  EXPECT_EQ(outcome.status, status) << outcome.err;
  std::vector<std::string> messages = split(outcome.err, '\n');
  std::erase_if(messages, [](const std::string& line) {
    return !line.starts_with("aprelax: ") || line.starts_with("aprelax: warning");
  });
  EXPECT_THAT(messages, testing::ElementsAre(testing::HasSubstr(words))) << outcome.err;
  for (const char* traceback : {"PETSC ERROR", "HDF5-DIAG", "MPI_ABORT", "Segmentation"}) {
    EXPECT_THAT(outcome.err, testing::Not(testing::HasSubstr(traceback)));
  }
}

}  // namespace aprelax::test
