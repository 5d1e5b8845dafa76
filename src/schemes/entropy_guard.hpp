#pragma once

#include "equations/equations.hpp"

namespace aprelax {

/// Marks the cells in which a single conserved quantity u is rough, if its flux is not convex.
class EntropyGuard {
 public:
  static constexpr Index kRadius = 2;

  EntropyGuard(const Equations& equations, Reconstruction reconstruction);

  [[nodiscard]] bool is_needed() const { return !to_conserved_.empty(); }
  /// Returns a weight from 0 to 1 for the valid cells and their two neighbours, or null if it would
  /// be 0 throughout.
  [[nodiscard]] const double* roughness(const Tile& tile) const;

 private:
  Matrix to_conserved_;
  /// The flux is convex or concave on this range, which holds the data. It may be empty.
  Extrema convex_{-HUGE_VAL, HUGE_VAL};
  double floor_ = 0;
  Scratch rows_{2};
};

}  // namespace aprelax
