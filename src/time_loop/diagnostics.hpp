#pragma once

#include <string>
#include <vector>

#include "simulation/simulation.hpp"

// These functions measure a running solution. All ranks must call those that take it.
namespace aprelax {

/// Returns the integral of each conserved quantity.
std::vector<double> conserved_totals(const Simulation& simulation);

std::vector<std::string> diagnostics_header(const Model& model);

/// Returns the row of -diagnostics for the current step.
std::vector<std::string> diagnostics_row(Simulation& simulation);

}  // namespace aprelax
