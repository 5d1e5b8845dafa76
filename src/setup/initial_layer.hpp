#pragma once

#include "setup/data_sample.hpp"

namespace aprelax {

/// Measures how far the data are from equilibrium, and how fast they get there.
InitialLayer measure_layer(const Setup& setup, const DataSample& sample);

}  // namespace aprelax
