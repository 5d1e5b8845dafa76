#pragma once

#include <optional>
#include <utility>

#include "families/bgk/velocity_grid.hpp"
#include "support/rows.hpp"

namespace aprelax::bgk {

/// `sums` are the fields divided by dv, since a factor and its inverse would round alike in every
/// step, and make the totals drift. All the loops read and write whole vectors.
class Kernels {
 public:
  explicit Kernels(VelocityGrid velocities)
      : grid(std::move(velocities)), shape(grid.count * kMaxLanes) {}

  /// Takes an upwind step with dt / dx = `mesh_ratio`, unless that is 0, and sums the result.
  void move_and_sum(Rows f, double mesh_ratio, Rows sums, Index cells) const;
  /// Sets f <- f + share (M - f) in the cells that have a discrete Maxwellian M.
  void relax(Rows sums, const double* shares, Rows f, Index cells) const;
  /// Writes that change to `out`, and the least of 0 and each cell's new values to `least`.
  void change(Rows sums, const double* shares, Rows f, Rows out, double* least, Index cells) const;
  /// Writes M, or NaN in a cell that has none.
  void maxwellians(Rows sums, Rows out, Index cells) const;

  const VelocityGrid grid;
  /// This scratch space holds one vector for each velocity.
  mutable std::vector<double> shape;
};

// The two functions below treat the cells that the vector kernels cannot. As there, a density is
// the plain sum of f.

/// Writes the discrete Maxwellian into out[k][0] and returns its transverse temperature, however
/// poorly the grid resolves it. Returns nothing if none is found.
std::optional<double> solve_maxwellian(const VelocityGrid& grid, const GasState& state, Rows out);

/// Alters the first cell of `change` so that f + change is nowhere negative and keeps its moments,
/// which are those of `state`. The alteration is of the size of the negative values.
void remove_negative_values(const VelocityGrid& grid, const GasState& state, Rows f, Rows change);

}  // namespace aprelax::bgk
