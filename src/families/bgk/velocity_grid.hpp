#pragma once

#include <vector>

#include "support/index.hpp"

namespace aprelax::bgk {

/// The midpoints of equal parts of (-vmax, vmax).
///
/// In three dimensions a second distribution follows the first (Chu's reduction): they are the
/// integrals of f and of (v_y^2 + v_z^2) f / 2 over the transverse velocities.
struct VelocityGrid {
  VelocityGrid(Index velocities, double largest, int velocity_dimensions)
      : count(velocities),
        vmax(largest),
        dv(2 * largest / static_cast<double>(velocities)),
        dimensions(velocity_dimensions) {
    // Opposite velocities are so to the bit.
    for (Index k = 0; k < count; ++k) v.push_back(static_cast<double>(2 * k + 1 - count) * dv / 2);
  }

  [[nodiscard]] bool has_transverse() const { return dimensions > 1; }
  [[nodiscard]] Index rows() const { return has_transverse() ? 2 * count : count; }

  Index count;
  double vmax;
  double dv;
  int dimensions;
  std::vector<double> v;
};

}  // namespace aprelax::bgk
