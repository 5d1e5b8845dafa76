#pragma once

#include "setup/pilot.hpp"

// Sources are explicit, so the step must follow the rate at which they change the fields.
namespace aprelax {

/// Sets the rate from the data. Returns the watcher that raises it, or null without a source.
std::unique_ptr<PilotWatcher> search_source_rate(Setup& setup, const DataSample& sample);

void warn_of_stiff_source(Setup& setup);

}  // namespace aprelax
