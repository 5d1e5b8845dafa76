#pragma once

#include "problem/setup.hpp"
#include "schemes/breakdown.hpp"

// A short run on a fixed coarse mesh shows which states the solution reaches. Every rank does the
// same one for itself.
namespace aprelax {

/// Sees the fields at some time, and says whether to go on.
using PilotWatch = std::function<bool(Rows fields, Index cells, double time)>;

/// Runs ap2, which needs no beta, and calls `watch` so many times or at every step. `eps` replaces
/// one that is the same everywhere.
std::optional<Breakdown> run_pilot(const Setup& setup, const DataSample& sample, double eps,
                                   Index looks, const PilotWatch& watch);

/// If the largest dR/dv that a pilot saw comes near it.
void raise_beta(Setup& setup, double rate);

/// Raises beta and the speed bound, unless they were given, where the solution would pass them.
void raise_bounds_by_pilot(Setup& setup, const DataSample& sample, Index finest_level);

}  // namespace aprelax
