#pragma once

#include "families/bgk/data.hpp"
#include "problem/stability.hpp"

namespace aprelax::bgk {

/// Chooses the velocity grid and beta where the user has not, and puts the data on that grid.
/// Refuses a grid that cannot hold them, and warns of one that holds them poorly.
void derive_bounds(const DistributionData& data, Setup& setup, const DataSample& sample);

}  // namespace aprelax::bgk
