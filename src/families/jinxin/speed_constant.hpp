#pragma once

#include "problem/problem.hpp"

namespace aprelax::jinxin {

/// Describes -jinxin_a, whose root must bound what `measure` gives.
SpeedBound speed_constant(decltype(SpeedBound::measure) measure,
                          const std::array<std::string, 2>& measured_symbols);

}  // namespace aprelax::jinxin
