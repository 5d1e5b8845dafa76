#pragma once

#include "relaxation/newton_plan.hpp"

namespace aprelax {

/// Solves for the relaxed fields of each cell. A cell that has converged is frozen, so its result
/// does not depend on the cells beside it. One that does not converge gets kUnconverged.
class NewtonSolver {
 public:
  explicit NewtonSolver(const RelaxationFormulas& formulas) : plan_(formulas) {}

  /// Finds the change d along the directions that solves keep d + pull R = 0, where keep and pull
  /// are the two rows of `shares`. Unless R is linear, it starts from the `equilibrium`.
  void solve(States fields, Rows shares, const StateFunction& equilibrium, Rows change) const;

  /// Solves R = 0, starting from the state itself. `out` may be among the fields.
  void find_equilibrium(States fields, Rows out) const;

 private:
  NewtonPlan plan_;
  /// These rows hold the two shares of an infinite stiffness, and then the change.
  RowBuffer instant_{2 + std::ssize(plan_.relaxed), NewtonPlan::kCells};
};

}  // namespace aprelax
