#pragma once

#include <optional>
#include <string>
#include <vector>

#include "solver/simulation.hpp"

// The time series of -diagnostics.
namespace aprelax {

std::vector<std::string> diagnostics_header(const ModelTraits& model);

/// The row for the current step. Collective.
std::vector<std::string> diagnostics_row(Simulation& simulation);

/// Rows fall on the steps nearest to the multiples of the interval, and on the last.
Index next_diagnostics_step(const Setup& setup, std::optional<double> interval, Index after);

}  // namespace aprelax
