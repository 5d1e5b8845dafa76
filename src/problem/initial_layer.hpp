#pragma once

#include "problem/stability.hpp"

namespace aprelax {

/// How far the data are from equilibrium, and how fast they get there. `ranges` are the sample's.
InitialLayer measure_layer(const Setup& setup, const DataSample& sample);

}  // namespace aprelax
