// The velocities are the nodes of the midpoint rule on (-vmax, vmax): v_k = -vmax + (k + 1/2) dv.
// In three dimensions the reduction of Chu (1965) carries two distributions, one after the other:
// the integrals of f and of (v_y^2 + v_z^2) f / 2 over the transverse velocities.
#pragma once

#include <vector>

#include "support/index.hpp"

namespace aprelax::bgk {

struct VelocityGrid {
  VelocityGrid(Index velocities, double largest, int velocity_dimensions)
      : count(velocities),
        vmax(largest),
        dv(2 * largest / static_cast<double>(velocities)),
        dimensions(velocity_dimensions) {
    // This form makes opposite velocities exact negatives of each other.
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
