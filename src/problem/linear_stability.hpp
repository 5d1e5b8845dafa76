#pragma once

#include "problem/setup.hpp"

namespace aprelax {

/// The sub-characteristic condition of any model: long waves on an equilibrium must not grow. Warns
/// if they do on those of the data, or of the states that a pilot run reaches.
void check_linear_stability(Setup& setup, const DataSample& sample);

}  // namespace aprelax
