#pragma once

#include "families/bgk/gas.hpp"
#include "families/bgk/velocity_grid.hpp"

// Which velocity grid a gas needs. Cutting a Maxwellian off k deviations from its centre, and
// sampling it at 2 pi / k deviations, both change its fluxes by about k^3 exp(-k^2 / 2).
namespace aprelax::bgk {

inline constexpr Index kMostVelocities = 1024;
/// The k of the default grid, and the k below which there is a warning.
inline constexpr double kGoodDeviations = 6;
inline constexpr double kLeastDeviations = 5;

void include_reach(const GasState& state, double deviations, GridNeeds& needs);
/// Its spacing too.
void include_state(const GasState& state, double deviations, GridNeeds& needs);

/// The options for a grid that meets needs of kLeastDeviations, with some room.
std::string grid_advice(const VelocityGrid& grid, const GridNeeds& needs);

/// Empty if it meets them.
std::string grid_shortfall(const VelocityGrid& grid, const GridNeeds& needs);

}  // namespace aprelax::bgk
