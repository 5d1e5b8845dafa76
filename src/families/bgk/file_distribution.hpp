#pragma once

#include "families/bgk/data.hpp"

namespace aprelax::bgk {

/// Returns the distribution that an output file holds, if it has the model's velocities, and else
/// the Maxwellian of the fields in each cell. All ranks must call it.
DistributionData file_distribution(const std::string& path, const Model& model,
                                   const Communicator& comm);

}  // namespace aprelax::bgk
