#pragma once

#include "setup/data_sample.hpp"

namespace aprelax {

/// Finds each end at which more waves come in than its inflow has conditions. The problem then has
/// many solutions, so this warns, and makes the end copy its edge cell, which picks a steady one.
void check_inflow_conditions(Setup& setup, const DataSample& sample);

}  // namespace aprelax
