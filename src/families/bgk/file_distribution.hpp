#pragma once

#include "families/bgk/data.hpp"

namespace aprelax::bgk {

/// For -initial_file: the distribution that an output file holds, if it has the model's velocities,
/// and else the Maxwellian of the fields in each cell. Collective.
DistributionData file_distribution(const std::string& path, const Model& model,
                                   const Communicator& comm);

}  // namespace aprelax::bgk
