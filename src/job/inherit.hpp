#pragma once

#include "options/options.hpp"
#include "parallel/communicator.hpp"

namespace aprelax {

/// If -initial_file names an output file, its equations, eps, beta and boundaries become the
/// defaults, so that the run continues the same problem. Collective.
void inherit_from_initial_file(Options& options, const Communicator& comm);

}  // namespace aprelax
