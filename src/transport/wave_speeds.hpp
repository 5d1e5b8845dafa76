#pragma once

#include "formula/expression.hpp"

namespace aprelax {

/// Returns formulas for a lower and an upper bound on the eigenvalues of dF/dU, where field k is
/// input k. They are NaN where the traces show that some eigenvalues are complex.
Expressions::Ids wave_speed_bounds(Expressions& graph, const Expressions::Ids& flux);

}  // namespace aprelax
