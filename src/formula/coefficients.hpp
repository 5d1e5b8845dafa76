#pragma once

#include "formula/expression.hpp"

namespace aprelax {

/// Returns the coefficients of some formulas: parts that depend on x alone, such that x occurs
/// nowhere else. The parts that a user has `named` are preferred, since a steady state is most
/// likely to be linear in those.
Expressions::Ids find_coefficients(const Expressions& graph, const Expressions::Ids& formulas,
                                   int x_input, const Expressions::Ids& named);

/// Holds the parts of a model's transport that depend on x alone. The schemes keep the cell average
/// of each in a row that never changes.
struct CoefficientFormulas {
  /// Input 0 of this graph is x.
  Expressions graph{};
  Expressions::Ids formulas{};

  [[nodiscard]] int count() const { return static_cast<int>(formulas.size()); }

  /// Returns them as nodes of another graph, in which x is the node `x`.
  Expressions::Ids in(Expressions& other, Expressions::Id x) const;

  /// Returns the `users` of that graph, with the inputs from `first_input` on in their place.
  Expressions::Ids as_inputs(Expressions& other, Expressions::Id x, const Expressions::Ids& users,
                             int first_input) const;
};

}  // namespace aprelax
