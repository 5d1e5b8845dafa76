#pragma once

#include "formula/expression.hpp"

// The formulas here are of some fields, and then of x and t.
namespace aprelax {

/// Holds a product whose factors depend on x alone, on t alone, and on both. The `rest` has the
/// fields and the constants, and whatever could not be taken apart.
struct Product {
  std::array<Expressions::Id, 3> forcing;
  Expressions::Id rest;
};

/// Writes a formula as a sum of such products. One with a factor of both x and t has no other.
std::vector<Product> separate(Expressions& graph, Expressions::Id formula, int fields);

/// Returns the largest parts of the formulas that depend on x or t, and on no field.
Expressions::Ids forcing_parts(const Expressions& graph, const Expressions::Ids& formulas,
                               int fields);

/// Returns whether the fields enter only by sums, products, abs, min and max. The formula's slopes
/// are then bounded wherever the fields are.
bool is_piecewise_polynomial(const Expressions& graph, Expressions::Id formula, int fields);

}  // namespace aprelax
