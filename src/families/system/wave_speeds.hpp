#pragma once

#include "formula/expression.hpp"

namespace aprelax::system {

/// Formulas for a lower and an upper bound on the eigenvalues of J = dF/dU, where field k is input
/// k. For an irreducible block of size n they are mu +- sigma sqrt(n - 1), with mu = tr J / n and
/// sigma^2 = tr (J - mu)^2 / n. They are NaN where sigma^2 is clearly negative.
std::array<Expressions::Id, 2> wave_speed_bounds(Expressions& graph,
                                                 const std::vector<Expressions::Id>& flux);

}  // namespace aprelax::system
