#pragma once

#include <stdexcept>
#include <string>

namespace aprelax {

/// The program's exit statuses.
enum class Status {
  done = 0,
  internal_error = 1,
  bad_input = 2,
  breakdown = 3,
  write_failed = 4,
  /// By a signal or -wall_time; the run can be resumed.
  stopped = 75
};

/// Thrown on every rank alike, with the message that the program would print.
class Error : public std::runtime_error {
 public:
  Error(Status status, const std::string& message) : runtime_error(message), status_(status) {}
  [[nodiscard]] Status status() const { return status_; }

 private:
  Status status_;
};

}  // namespace aprelax
