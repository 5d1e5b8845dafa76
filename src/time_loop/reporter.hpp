#pragma once

#include <functional>
#include <string>

namespace aprelax {

/// A computation sends its news here. Every rank is told the same.
struct Reporter {
  std::function<void(const std::string& message)> warn = [](const std::string&) {};
  /// `done` is the fraction of all cell updates, and `where` describes the current place.
  std::function<void(double done, const std::function<std::string()>& where)> progress =
      [](double, const std::function<std::string()>&) {};
};

}  // namespace aprelax
