#pragma once

#include "simulation/simulation.hpp"

namespace aprelax {

/// Returns whether the model's reactions could drive a front of their own.
bool may_have_fronts(const Setup& setup);

/// Returns a warning about the leftmost reaction front that the mesh does not resolve, or nothing.
/// All ranks must call it.
std::string find_unresolved_front(Simulation& simulation);

}  // namespace aprelax
