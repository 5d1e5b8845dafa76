#pragma once

#include "equations/field_program.hpp"
#include "equations/model.hpp"
#include "options/formula_text.hpp"

// These functions read formulas of the fields, x and t, such as sources and defined quantities.
namespace aprelax {

Symbols function_symbols(const std::vector<std::string>& fields, double eps, Expressions& graph);

FieldProgram field_functions(const std::vector<FormulaText>& formulas,
                             const std::vector<std::string>& fields, double eps);

/// Returns what a defined quantity may depend on: the fields, and then what the model derives.
std::vector<std::string> known_quantities(const Model& model);

/// Returns whether it depends on those, and not on a coordinate such as the v of a distribution.
/// It parses the formula, and so refuses a bad one.
bool is_derived_quantity(const FormulaText& formula, const Model& model);

}  // namespace aprelax
