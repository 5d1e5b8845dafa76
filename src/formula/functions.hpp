#pragma once

#include <span>
#include <string_view>

#include "formula/expression.hpp"

namespace aprelax {

/// Formulas may call these functions. A name may have one entry for each number of arguments.
struct FormulaFunction {
  static constexpr int kAnyCount = 0;

  std::string_view name;
  int arguments = 1;
  /// The function is either an operation of the graph, or a formula in the arguments a, b and c.
  Operation operation = Operation::constant;
  std::string_view formula;
};

std::span<const FormulaFunction> formula_functions();

/// A user's name may hide any function that is not reserved, so a new one never breaks a script.
bool is_reserved_function(std::string_view name);

}  // namespace aprelax
