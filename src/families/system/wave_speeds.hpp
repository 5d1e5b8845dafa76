#pragma once

#include "formula/expression.hpp"

namespace aprelax::system {

/// Returns formulas for a lower and an upper bound on the eigenvalues of dF/dU, where field k is
/// input k. They are NaN where the traces show that some eigenvalues are complex.
std::array<Expressions::Id, 2> wave_speed_bounds(Expressions& graph,
                                                 const std::vector<Expressions::Id>& flux);

}  // namespace aprelax::system
