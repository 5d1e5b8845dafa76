#pragma once

#include "setup/setup.hpp"

namespace aprelax {

/// Returns the fewest equal steps that the CFL number, the source and the scheme allow.
Clock choose_clock(const Setup& setup);

/// Returns the set-up with 2^level times the cells and exactly 2^level times the steps.
Setup refine(Setup setup, Index level);

}  // namespace aprelax
