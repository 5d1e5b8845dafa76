#pragma once

#include <gtest/gtest.h>

#include <string>

#include "harness/files.hpp"

namespace aprelax::test {

struct Outcome {
  int status = 0;
  std::string out;
  std::string err;
};

/// Starts the real program in a folder of its own.
class Program : public testing::Test {
 protected:
  Program();

  /// The shell words that start it. One rank runs without a launcher.
  static std::string launcher(int ranks = 1);
  static std::string program_path();
  static std::string mpiexec();
  Outcome shell(const std::string& command) const;
  Outcome run(const std::string& arguments, int ranks = 1) const;
  /// Runs, and fails the test unless the status is 0.
  Outcome succeed(const std::string& arguments, int ranks = 1) const;
  /// Checks for that status and for exactly one message, which holds `words`.
  static void expect_failure(const Outcome& outcome, int status, const std::string& words);

  ScratchFolder folder;
};

}  // namespace aprelax::test
