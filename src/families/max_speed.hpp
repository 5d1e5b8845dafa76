#pragma once

#include "problem/problem.hpp"

namespace aprelax {

inline constexpr const char* kWaveSpeedText = "the bound on the wave speeds";

/// -max_speed, which any model with a nonlinear flux needs.
SpeedBound max_speed();

}  // namespace aprelax
