#pragma once

#include "setup/pilot.hpp"

namespace aprelax {

/// Sets the speed bound and beta from the data, unless they are given. Returns the watcher that
/// raises them where the solution would pass them, or null if there is nothing to raise.
std::unique_ptr<PilotWatcher> search_bounds(Setup& setup, const DataSample& sample,
                                            Index finest_level);

/// Raises beta if the largest dR/dv that a pilot run saw comes near it.
void raise_beta(Setup& setup, double rate);

}  // namespace aprelax
