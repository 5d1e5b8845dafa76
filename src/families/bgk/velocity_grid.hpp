// The velocities are the nodes of the midpoint rule on (-vmax, vmax): v_k = -vmax + (k + 1/2) dv.
// In three dimensions the reduction of Chu (1965) carries two distributions, one after the other:
// the integrals of f and of (v_y^2 + v_z^2) f / 2 over the transverse velocities.
#pragma once

#include <vector>

#include "families/bgk/gas.hpp"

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

inline constexpr Index kMostVelocities = 1024;
/// The default grid has the first k, and below the second there is a warning.
inline constexpr double kGoodDeviations = 6;
inline constexpr double kLeastDeviations = 5;

/// A bound that is rounded to three digits needs this much room.
inline constexpr double kRoundingRoom = 1.01;

/// The needs are a reach, and a fineness, which is one over the spacing.
enum Need { kReach, kFineness };

void include_reach(const GasState& state, double deviations, GridNeeds& needs);
/// Takes in both needs.
void include_state(const GasState& state, double deviations, GridNeeds& needs);

/// Returns the options for a grid that meets needs of kLeastDeviations, with some room.
std::string grid_advice(const VelocityGrid& grid, const GridNeeds& needs);

/// Returns nothing if the grid meets them.
std::string grid_shortfall(const VelocityGrid& grid, const GridNeeds& needs);

}  // namespace aprelax::bgk
