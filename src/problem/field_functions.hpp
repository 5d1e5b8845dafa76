#pragma once

#include "equations/field_program.hpp"
#include "equations/model.hpp"
#include "formula/products.hpp"
#include "options/formula_text.hpp"

// These functions read formulas of the fields, x and t, such as sources and defined quantities.
namespace aprelax {

Symbols function_symbols(const std::vector<std::string>& fields, double eps, Expressions& graph);

/// Appends the products in a field's source, and returns the rest of it. The symbols must have t.
Expressions::Id parse_source(const FormulaText& source, const Symbols& symbols, Expressions& graph,
                             int field, Products& products);

/// The program takes rows of the model's coefficients, in place of their values at x.
FieldProgram defined_quantities(const std::vector<FormulaText>& formulas, const Model& model,
                                double eps);

/// Returns what a defined quantity may depend on: the fields, and then what the model derives.
std::vector<std::string> known_quantities(const Model& model);

/// Returns whether it depends on those or on x alone, and not on a coordinate such as the v of a
/// distribution.
/// It parses the formula, and so refuses a bad one.
bool is_derived_quantity(const FormulaText& formula, const Model& model);

}  // namespace aprelax
