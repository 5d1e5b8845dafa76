#pragma once

#include "simulation/stepper.hpp"

namespace aprelax {

/// Returns the stepper of our own schemes, which exchanges ghosts once per block of sweeps.
std::unique_ptr<Stepper> make_block_stepper(const Surroundings& surroundings);

}  // namespace aprelax
