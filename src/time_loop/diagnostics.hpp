#pragma once

#include <string>
#include <vector>

#include "simulation/simulation.hpp"
#include "time_loop/reporter.hpp"

// These functions measure a running solution. All ranks must call those that take it.
namespace aprelax {

/// Returns the integral of each conserved quantity.
std::vector<double> conserved_totals(const Simulation& simulation);

std::vector<std::string> diagnostics_header(const Setup& setup);

/// Returns the row of -diagnostics for the current step.
std::vector<std::string> diagnostics_row(Simulation& simulation);
/// Does so for the `header` of an earlier job's file, unless that is empty.
std::vector<std::string> diagnostics_row(Simulation& simulation,
                                         const std::vector<std::string>& header);

/// Warns if a run that was to stop at a steady state has reached the final time without one.
void warn_unless_steady(Simulation& simulation, const Reporter& reporter);

}  // namespace aprelax
