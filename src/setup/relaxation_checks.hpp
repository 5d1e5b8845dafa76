#pragma once

#include "setup/data_sample.hpp"

// These functions check a user's own A and R on the data and their equilibria.
namespace aprelax {

/// Refuses unless R = 0 at v = A. The advice ends the message.
void check_equilibrium(const Model& model, const DataSample& sample, const std::string& advice);

/// Warns where dR/dv is not positive, or a given speed bound is too low.
void check_conditions(Setup& setup, const DataSample& sample);

}  // namespace aprelax
