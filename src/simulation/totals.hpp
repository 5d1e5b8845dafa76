#pragma once

#include <vector>

#include "simulation/simulation.hpp"

namespace aprelax {

/// The integral of each conserved field. Collective.
std::vector<double> conserved_totals(const Simulation& simulation);

}  // namespace aprelax
