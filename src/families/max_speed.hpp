#pragma once

#include "problem/problem.hpp"

namespace aprelax {

inline constexpr const char* kWaveSpeedText = "the bound on the wave speeds";

/// Turns a lower and an upper bound on the wave speeds into one on their size, in the first row.
void keep_faster(Rows bounds, Index cells);

/// Describes -max_speed, which any model with a nonlinear flux needs.
SpeedBound max_speed();

}  // namespace aprelax
