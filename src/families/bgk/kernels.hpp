#pragma once

#include <optional>
#include <utility>

#include "families/bgk/velocity_grid.hpp"
#include "support/rows.hpp"

namespace aprelax::bgk {

/// Describes the collisions of some cells.
struct CollisionRows {
  /// These are the sums of the result.
  Rows sums;
  /// Each cell goes this share of the way to its target.
  const double* shares = nullptr;
  /// A cell whose result could not be made safe gets a value below 0 here.
  double* least = nullptr;
  /// The force adds this to the velocity along the walls.
  double kick = 0;
};

/// `sums` are the fields divided by dv, since a factor and its inverse would round alike in every
/// step, and make the totals drift. All the loops read and write whole vectors.
class Kernels {
 public:
  Kernels(VelocityGrid velocities, double prandtl_number, double thin_density)
      : grid(std::move(velocities)),
        prandtl(prandtl_number),
        signed_density(prandtl == 1 ? HUGE_VAL : thin_density),
        shape(grid.count * kMaxLanes) {}

  /// Returns whether the gas does not slide, and its target is the Maxwellian.
  [[nodiscard]] bool is_plain() const { return !grid.slides && prandtl == 1; }

  /// Takes an upwind step with dt / dx = `mesh_ratio`, unless that is 0, and sums the result.
  void move_and_sum(Rows f, double mesh_ratio, Rows sums, Index cells) const;
  /// Sets f <- f + share (target - f) in the cells that have a discrete Maxwellian. Plain
  /// collisions cannot make f negative, and leave `least` as it is.
  void relax(const CollisionRows& step, Rows f, Index cells) const;
  /// Writes that change to `out`. Here f itself may be negative.
  void change(const CollisionRows& step, Rows f, Rows out, Index cells) const;
  /// Writes the first two parts of M as if it did not slide, or NaN in a cell that has none.
  void maxwellians(Rows sums, Rows out, Index cells) const;

  const VelocityGrid grid;
  const double prandtl;
  const double signed_density;
  /// This scratch space holds one vector for each velocity.
  mutable std::vector<double> shape;
};

// The two functions below treat the cells that the vector kernels cannot. As there, a density is
// a sum without dv.

/// Writes the discrete Maxwellian into out[k][0] and returns its transverse temperature, however
/// poorly the grid resolves it. Returns nothing if none is found.
std::optional<double> solve_maxwellian(const VelocityGrid& grid, const GasState& state, Rows out);

/// Returns a non-negative distribution that has this state: its Maxwellian, if there is one. It is
/// empty if there is none at all.
std::vector<double> any_distribution(const VelocityGrid& grid, const GasState& state);

}  // namespace aprelax::bgk
