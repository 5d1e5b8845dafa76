#pragma once

#include <string>
#include <variant>

#include "support/index.hpp"

namespace aprelax {

/// A named value at the root of a file.
struct Attribute {
  std::string name;
  std::variant<Index, double, std::string> value;
};

}  // namespace aprelax
