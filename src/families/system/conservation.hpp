#pragma once

#include "equations/model.hpp"
#include "families/system/equations.hpp"

namespace aprelax::system {

/// Sets `relaxed` and `directions`: the fewest fields such that every R is a sum of constant
/// multiples of theirs. Fields with an equilibrium are preferred, and then later ones.
void find_relaxed_fields(const Equations& equations, ModelTraits& traits);

}  // namespace aprelax::system
