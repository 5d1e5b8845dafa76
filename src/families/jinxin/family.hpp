#pragma once

#include "setup/setup.hpp"

namespace aprelax::jinxin {

/// Describes -jinxin_a, whose root must bound what `measure` gives.
SpeedBound speed_constant(decltype(SpeedBound::measure) measure,
                          const std::array<std::string, 2>& measured_symbols);

/// Returns the exact solution for A = u^2 at eps = 0, from Riemann data or from u = sin 2 pi x
/// until that wave breaks. It is null for any other set-up.
ProfilePtr burgers_solution(const Setup& setup, double time);

}  // namespace aprelax::jinxin
