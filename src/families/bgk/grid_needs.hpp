#pragma once

#include "families/bgk/velocity_grid.hpp"

namespace aprelax::bgk {

/// The default grid has the first k, and below the second there is a warning.
inline constexpr double kGoodDeviations = 6;
inline constexpr double kLeastDeviations = 5;
/// Advice leaves this much room, and so gives a good grid.
inline constexpr double kAdviceRoom = kGoodDeviations / kLeastDeviations;

/// A bound that is rounded to three digits needs this much room.
inline constexpr double kRoundingRoom = 1.01;

/// The needs are a reach, and a fineness, from which the number of velocities follows.
enum Need { kReach, kFineness };

void include_reach(const GasState& state, double deviations, GridNeeds& needs);
/// Takes in both needs.
void include_state(const GridKind& kind, const GasState& state, double deviations,
                   GridNeeds& needs);

/// These give the velocities that a grid of this fineness needs up to vmax, and the converse.
double velocities_for(const GridKind& kind, double fineness, double vmax);
double widest_grid(const GridKind& kind, double fineness, Index velocities);

/// Returns the options for a grid that meets needs of kLeastDeviations, with some room.
std::string grid_advice(const VelocityGrid& grid, const GridNeeds& needs);

/// These return nothing if the grid meets them. The second ends with the advice.
std::string grid_fault(const VelocityGrid& grid, const GridNeeds& needs);
std::string grid_shortfall(const VelocityGrid& grid, const GridNeeds& needs);

}  // namespace aprelax::bgk
