// The moments of f, by the midpoint rule (Cercignani 1988 defines them). D p is the integral of
// |v - u|^2 f, which does not cancel as E - m u / 2 does. The heat flux is that of
// (v_x - u) |v - u|^2 f / 2, and the entropy that of f log f.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "families/bgk/kinetic_model.hpp"
#include "support/instruction_set.hpp"

namespace aprelax::bgk {

void derive_moments(const VelocityGrid& grid, const Matrix& to_fields, States f, Rows out) {
  const RowBuffer fields(3, f.count);
  multiply_rows(to_fields, f.rows, fields.rows(), f.count);
  for (Index c = 0; c < f.count; ++c) {
    out[0][c] = state_of(fields.rows(), c, grid.dimensions).u;
    out[2][c] = out[3][c] = 0;
  }
  for (Index k = 0; k < grid.rows(); ++k) {
    const double v = grid.v[k % grid.count];
    for (Index c = 0; c < f.count; ++c) {
      const double y = v - out[0][c];
      const double heat = grid.dv * (k < grid.count ? y * y / 2 : 1) * f[k][c];
      out[2][c] += heat;
      out[3][c] += y * heat;
    }
  }
  for (Index c = 0; c < f.count; ++c)
    out[1][c] = (out[2][c] *= 2.0 / grid.dimensions) / fields[0][c];
}

void measure_entropy(const Collisions& collisions, States f, Rows out) {
  const VelocityGrid& grid = collisions.grid();
  const RowBuffer lack(grid.rows(), f.count);
  {
    const FlushDenormals flush;
    collisions.implicit_change(f, {.length = HUGE_VAL}, lack.rows());
  }
  for (Index n = 0; n < 2; ++n) std::fill_n(out[n], round_up(f.count, kMaxLanes), 0.0);
  for (Index k = 0; k < grid.count; ++k) {
    for (Index c = 0; c < f.count; ++c) {
      out[0][c] += grid.dv * std::abs(lack[k][c]);
      const double value = f[k][c];
      if (!(value > 0)) continue;
      double logarithm = std::log(value);
      // Across x, the least entropy is that of a Gaussian with the transverse energy.
      if (grid.has_transverse() && f[grid.count + k][c] > 0)
        logarithm += logarithm - std::log(2 * std::numbers::pi * f[grid.count + k][c]) - 1;
      out[1][c] += grid.dv * value * logarithm;
    }
  }
}

}  // namespace aprelax::bgk
