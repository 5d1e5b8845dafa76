#pragma once

#include "families/system/typed_model.hpp"
#include "problem/stability.hpp"

namespace aprelax::system {

/// Refuses a system that cannot work on these data and between these ends, with the formula and the
/// state that show it. Adds its findings to the set-up.
void examine(const TypedSystem& typed, Setup& setup, const DataSample& sample);

/// Empty, or the words that explain a flux that grows like 1 / eps.
std::string diffusive_scaling(const TypedSystem& typed);

}  // namespace aprelax::system
