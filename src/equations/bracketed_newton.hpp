#pragma once

#include "equations/newton_plan.hpp"

namespace aprelax {

/// RelaxationSolver::solve for one relaxed field, whose root can be kept in a bracket.
void solve_one_field(const NewtonPlan& plan, Rows fields, Rows shares, double* change, Index cells);

}  // namespace aprelax
