#pragma once

#include "equations/relaxation_solver.hpp"
#include "schemes/cell_states.hpp"

namespace aprelax {

/// Solves U + length R(U) / eps = U0 in each cell, for any eps from 0 to inf.
class ImplicitRelaxation {
 public:
  explicit ImplicitRelaxation(const Equations& equations);

  /// From variables in the tile's cells, gives the change of each relaxed field. `eps` is null, or
  /// a row. A `length` of 0 stands for no time at all, in which only eps = 0 relaxes; and inf for
  /// the equilibrium. Returns whether the positive quantities are, if that came for free.
  std::optional<bool> operator()(const Tile& tile, Rows variables, const double* eps, double length,
                                 Rows change) const;

 private:
  ModelPtr model_;
  double eps_;
  RelaxationSolver solver_;
  FieldView view_;
  TileScratch shares_{2};
};

}  // namespace aprelax
