#pragma once

#include <optional>
#include <vector>

#include "run/norms.hpp"
#include "solver/simulation.hpp"

namespace aprelax {

/// The integral of each conserved field. Collective.
std::vector<double> conserved_totals(const Simulation& simulation);

/// The difference from the exact solution's cell averages, where one is known. Collective.
std::optional<Difference::Result> true_error(const Simulation& simulation);

}  // namespace aprelax
