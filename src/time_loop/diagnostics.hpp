#pragma once

#include <optional>
#include <string>
#include <vector>

#include "simulation/simulation.hpp"

// What is measured of a running solution: its totals, and the time series of -diagnostics.
namespace aprelax {

/// "rho", or "fp - fm" for a sum of fields.
std::vector<std::string> conserved_names(const ModelTraits& model);

/// The integral of each of those. Collective.
std::vector<double> conserved_totals(const Simulation& simulation);

std::vector<std::string> diagnostics_header(const ModelTraits& model);

/// The row for the current step. Collective.
std::vector<std::string> diagnostics_row(Simulation& simulation);

/// Rows fall on the steps nearest to the multiples of the interval, and on the last.
Index next_diagnostics_step(const Setup& setup, std::optional<double> interval, Index after);

}  // namespace aprelax
