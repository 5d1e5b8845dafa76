#pragma once

#include <span>
#include <string_view>

#include "formula/expression.hpp"

namespace aprelax {

/// A function that formulas may call. One name may have an entry for each number of arguments.
struct FormulaFunction {
  static constexpr int kAnyCount = 0;

  std::string_view name;
  int arguments = 1;
  /// Either an operation of the graph, or a formula in the arguments a, b and c.
  Operation operation = Operation::constant;
  std::string_view formula;
};

std::span<const FormulaFunction> formula_functions();

/// Users may declare the name of any other function, which it then hides. So a new function never
/// breaks a script.
bool is_reserved_function(std::string_view name);

}  // namespace aprelax
