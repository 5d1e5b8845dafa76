#pragma once

#include "equations/newton_plan.hpp"

namespace aprelax {

/// Newton's method on the relaxed fields of each cell. A cell that has converged is frozen, so its
/// result does not depend on the cells beside it. The model must outlive it.
class RelaxationSolver {
 public:
  explicit RelaxationSolver(const Model& model);

  /// The change d along the model's directions that solves keep d + pull R = 0, where
  /// the two rows of `shares` are keep = 1 / (1 + stiffness) and pull = 1 - keep. Neither can be
  /// had from the other, since the units of R may make either tiny.
  void solve(Rows fields, Rows shares, Rows change, Index cells) const;

  /// Model::equilibrium for a model that has no formula for it. It asks the model for R only.
  void find_equilibrium(Rows fields, Rows out, Index cells) const;

 private:
  NewtonPlan plan_;
};

}  // namespace aprelax
