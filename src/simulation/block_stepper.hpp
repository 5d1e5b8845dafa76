#pragma once

#include "simulation/stepper.hpp"

namespace aprelax {

/// For our own schemes: one ghost exchange per block of sweeps.
std::unique_ptr<Stepper> make_block_stepper(const Surroundings& surroundings);

}  // namespace aprelax
