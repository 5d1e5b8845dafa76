#pragma once

#include <algorithm>
#include <cmath>

#include "formula/expression.hpp"

namespace aprelax {

/// Holds a number, and the size of the largest term that went into it, which sets its rounding.
struct Coefficient {
  /// A sum below this share of its largest term is the rounding of the user's constants.
  static constexpr double kRounding = 1e-13;

  /// The extra digits keep a slow rate that is added to a fast one.
  long double value = 0;
  long double size = std::abs(value);

  [[nodiscard]] bool is_zero() const { return std::abs(value) <= kRounding * size; }
  [[nodiscard]] Coefficient reciprocal() const { return {1 / value, size / value / value}; }
  void add_product(const Coefficient& x, const Coefficient& y) {
    value += x.value * y.value;
    size = std::max({size, x.size * std::abs(y.value), std::abs(x.value) * y.size});
  }
};

/// Gives the power of each factor, which is an input or a node that was not multiplied out.
using Monomial = std::map<Expressions::Id, double>;
using Polynomial = std::map<Monomial, Coefficient>;

/// Multiplies the formulas out, as far as that stays short, and collects their like terms.
std::vector<Polynomial> multiplied_out(const Expressions& graph, const Expressions::Ids& formulas);

/// Adds the weighted terms to `sum`, which may be kNone. Those whose weights have the same size
/// share one product.
Expressions::Id add_terms(Expressions& graph, Expressions::Id sum,
                          const std::vector<double>& weights, const Expressions::Ids& terms);

/// Returns the formulas multiplied out if that takes fewer operations, and else as they are. A
/// reciprocal in the first form is 0 in vacuum.
Expressions::Ids simplified(Expressions& graph, const Expressions::Ids& formulas);

}  // namespace aprelax
