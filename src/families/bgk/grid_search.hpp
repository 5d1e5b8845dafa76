#pragma once

#include "families/bgk/data.hpp"
#include "setup/pilot.hpp"

namespace aprelax::bgk {

/// Chooses the velocity grid and beta where the user has not. It refuses a grid that cannot hold
/// the data, and warns of one that holds them poorly. This is a ModelRecipe's `search`.
std::unique_ptr<PilotWatcher> search_grid(const Settings& settings, const DistributionData& data,
                                          Setup& setup, const DataSample& sample);

/// Builds the model on the grid that was chosen, and puts the data on that grid.
void install_grid(const Settings& settings, const DistributionData& data, Setup& setup);

}  // namespace aprelax::bgk
