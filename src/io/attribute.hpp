#pragma once

#include <string>
#include <variant>

#include "support/index.hpp"

namespace aprelax {

/// Holds a named value that is stored at the root of a file.
struct Attribute {
  std::string name;
  std::variant<Index, double, std::string> value;
};

}  // namespace aprelax
