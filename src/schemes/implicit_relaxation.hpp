#pragma once

#include "model/model.hpp"

namespace aprelax {

/// Solves v + stiffness R(u, v) = v0 in each cell, for any positive stiffness, inf too.
/// A cell's result does not depend on the cells beside it.
class ImplicitRelaxation {
 public:
  explicit ImplicitRelaxation(ModelPtr model);

  /// From the characteristic variables, gives v - v0 for each relaxed field, or kUnconverged.
  /// Returns false if the positive field may have reached zero.
  [[nodiscard]] bool operator()(Rows f, Rows change, Index cells, double stiffness) const;

 private:
  ModelPtr model_;
  RowBuffer work_;
};

}  // namespace aprelax
