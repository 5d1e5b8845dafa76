#pragma once

#include "families/system/typed_system.hpp"
#include "relaxation/relaxation_formulas.hpp"

namespace aprelax::system {

/// Relaxes the fewest fields such that every R is a sum of constant multiples of theirs. It prefers
/// fields with an equilibrium, and then later ones.
RelaxationFormulas find_relaxed_fields(const ParsedSystem& system);

}  // namespace aprelax::system
