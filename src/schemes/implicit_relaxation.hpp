#pragma once

#include "model/model.hpp"

namespace aprelax {

/// Solves v + stiffness R(u, v) = v0 in each cell, for any stiffness from 0 to inf.
/// A cell's result does not depend on the cells beside it.
class ImplicitRelaxation {
 public:
  explicit ImplicitRelaxation(ModelPtr model);

  /// In place on the characteristic variables. Returns false if the positive field may have
  /// reached zero.
  [[nodiscard]] bool operator()(Rows f, Index cells, double stiffness) const;

 private:
  ModelPtr model_;
  RowBuffer work_;
};

}  // namespace aprelax
