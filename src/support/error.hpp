#pragma once

#include <stdexcept>
#include <string>

#include "support/text.hpp"

namespace aprelax {

/// The program's exit statuses.
enum class Status { done = 0, internal_error = 1, bad_input = 2, breakdown = 3, write_failed = 4 };

class Error : public std::runtime_error {
 public:
  Error(Status status, const std::string& message) : runtime_error(message), status_(status) {}
  [[nodiscard]] Status status() const { return status_; }

 private:
  Status status_;
};

template <class... Parts>
[[noreturn]] void fail(Status status, const Parts&... parts) {
  throw Error(status, concat(parts...));
}

template <class... Parts>
[[noreturn]] void refuse(const Parts&... parts) {
  fail(Status::bad_input, parts...);
}

}  // namespace aprelax
