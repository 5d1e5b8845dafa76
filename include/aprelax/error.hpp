#pragma once

#include <stdexcept>
#include <string>

namespace aprelax {

/// The program exits with one of these.
enum class Status {
  done = 0,
  internal_error = 1,
  bad_input = 2,
  breakdown = 3,
  write_failed = 4,
  /// A signal or -wall_time stopped the run, which can be resumed.
  stopped = 75
};

/// It is thrown on every rank alike, with the message that the program would print.
class Error : public std::runtime_error {
 public:
  Error(Status status, const std::string& message) : runtime_error(message), status_(status) {}
  [[nodiscard]] Status status() const { return status_; }

 private:
  Status status_;
};

}  // namespace aprelax
