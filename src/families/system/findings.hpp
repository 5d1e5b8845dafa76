#pragma once

#include "families/system/typed_model.hpp"
#include "setup/setup.hpp"

namespace aprelax::system {

/// Tells the user what was found: what is conserved, what relaxes, and the speeds. `speeds` is
/// their range in the data, where they vary.
std::vector<std::string> findings(const TypedSystem& typed, const Setup& setup,
                                  std::optional<Extrema> speeds);

}  // namespace aprelax::system
