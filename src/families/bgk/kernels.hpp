#pragma once

#include <utility>

#include "families/bgk/velocity_grid.hpp"
#include "support/rows.hpp"

namespace aprelax::bgk {

/// The vector loops over a distribution. M is the discrete Maxwellian: the exp(a + b v + c v^2)
/// that has the same `sums` over the velocities, to round-off. Those are the fields divided by dv,
/// since a factor and its inverse would round alike in every step, and make the totals drift. All
/// read and write whole vectors.
class Kernels {
 public:
  explicit Kernels(VelocityGrid velocities)
      : grid(std::move(velocities)), shape(grid.count * kMaxLanes) {}

  /// An upwind step of dt / dx = `mesh_ratio`, unless that is 0, and the sums of its result.
  void move_and_sum(Rows f, double mesh_ratio, Rows sums, Index cells) const;
  /// f <- f + share (M - f), in the cells that have an M.
  void relax(Rows sums, const double* shares, Rows f, Index cells) const;
  /// That change alone, and the least value that it would leave in each cell.
  void change(Rows sums, const double* shares, Rows f, Rows out, double* least, Index cells) const;
  /// NaN where there is none.
  void maxwellians(Rows sums, Rows out, Index cells) const;

  const VelocityGrid grid;
  /// To work in: a vector for each velocity.
  mutable std::vector<double> shape;
};

}  // namespace aprelax::bgk
