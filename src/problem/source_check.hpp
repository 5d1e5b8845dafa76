#pragma once

#include "problem/setup.hpp"
#include "problem/stability.hpp"

namespace aprelax {

/// Checks a user's own A and R on the data and their equilibria. Refuses unless R = 0 at v = A.
void check_equilibrium(const Model& model, const DataSample& sample);

/// Warns where dR/dv is not positive there, or the sub-characteristic condition fails.
void check_conditions(Setup& setup, const DataSample& sample);

}  // namespace aprelax
