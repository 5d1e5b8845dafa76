#pragma once

#include "problem/stability.hpp"

// Sources are explicit, so the step must follow the rate at which they change the fields.
namespace aprelax {

/// Raises the setup's `source_rate` to that in the data, and then to that in a pilot run.
void find_source_rate_in_data(Setup& setup, const DataSample& sample);
void find_source_rate_by_pilot(Setup& setup, const DataSample& sample);

}  // namespace aprelax
