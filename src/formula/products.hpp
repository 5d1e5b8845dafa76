#pragma once

#include <optional>

#include "formula/expression.hpp"

namespace aprelax {

/// A non-conservative product adds factor x d(of)/dx to the left side of a field's equation.
struct NonconservativeProduct {
  int field = 0;
  Expressions::Id factor = Expressions::kNone;
  Expressions::Id of = Expressions::kNone;
};

using Products = std::vector<NonconservativeProduct>;

/// Returns the factors and the arguments of them all.
Expressions::Ids formulas_in(const Products& products);

/// Appends the terms of a field's source that have dx in them, and returns the rest. It returns
/// nothing unless the source is linear in dx.
std::optional<Expressions::Id> take_products(Expressions& graph, int field, Expressions::Id source,
                                             Products& products);

}  // namespace aprelax
