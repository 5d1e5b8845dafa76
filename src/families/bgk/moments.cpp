// The moments of f (Cercignani 1988 defines them), with c the velocity relative to the gas. D p is
// the integral of |c|^2 f, which does not cancel as E - m u / 2 does. The heat flux is that of
// c_x |c|^2 f / 2, the shear stress that of c_x c_y f, and the entropy that of f log f.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "families/bgk/kinetic_model.hpp"
#include "support/instruction_set.hpp"

namespace aprelax::bgk {
namespace {

/// Returns the first three parts at velocity k in cell c, which are 0 where the grid has fewer.
std::array<double, 3> first_parts(const VelocityGrid& grid, States f, Index k, Index c) {
  return {f[k][c], grid.has_transverse() ? f[kAcross * grid.count + k][c] : 0,
          grid.slides ? f[kAlong * grid.count + k][c] : 0};
}

}  // namespace

void derive_moments(const VelocityGrid& grid, const Matrix& to_fields, States f, Rows out) {
  enum Row { kU, kTemperature, kPressure, kHeatFlux, kW, kShearStress, kRows };
  const RowBuffer fields(grid.field_count(), f.count);
  const RowBuffer rows(kRows, f.count);
  multiply_rows(to_fields, f.rows, fields.rows(), f.count);
  for (Index c = 0; c < f.count; ++c) {
    const GasState state = grid.state_of(fields.rows(), c);
    rows[kU][c] = state.u;
    rows[kW][c] = state.w;
  }
  for (Index k = 0; k < grid.count; ++k) {
    const double weight = grid.dv * grid.weights[k];
    for (Index c = 0; c < f.count; ++c) {
      const auto parts = shifted(first_parts(grid, f, k, c), -rows[kW][c]);
      const double y = grid.v[k] - rows[kU][c];
      const double heat = weight * (y * y / 2 * parts[kMass] + parts[kAcross]);
      rows[kPressure][c] += heat;
      rows[kHeatFlux][c] += y * heat;
      rows[kShearStress][c] += weight * y * parts[kAlong];
    }
  }
  for (Index c = 0; c < f.count; ++c)
    rows[kTemperature][c] = (rows[kPressure][c] *= 2.0 / grid.dimensions) / fields[kRho][c];
  copy_rows(rows.rows(), out, grid.slides ? kRows : kW, f.count);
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
    const double weight = grid.dv * grid.weights[k];
    for (Index c = 0; c < f.count; ++c) {
      out[0][c] += weight * std::abs(lack[k][c]);
      const auto [value, energy, along] = first_parts(grid, f, k, c);
      if (!(value > 0)) continue;
      double logarithm = std::log(value);
      // Across x, the least entropy is that of a Gaussian with the same mean and energy.
      if (const double heat = energy - along / value * along / 2; heat > 0)
        logarithm += logarithm - std::log(2 * std::numbers::pi * heat) - 1;
      out[1][c] += weight * value * logarithm;
    }
  }
}

}  // namespace aprelax::bgk
