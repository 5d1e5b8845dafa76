#pragma once

#include "families/system/typed_model.hpp"
#include "setup/data_sample.hpp"

namespace aprelax::system {

/// Refuses a system that cannot work on these data and between these ends, with the formula and the
/// state that show it. Returns the range of its wave speeds, unless they are the model's constants.
std::optional<Extrema> check_system(const TypedSystem& typed, const Setup& setup,
                                    const DataSample& sample);

/// Returns the words that explain a flux that grows like 1 / eps, or nothing.
std::string diffusive_scaling(const TypedSystem& typed);

/// Tells the user what was found: what is conserved, what relaxes, and the speeds. `speeds` is
/// their range in the data, where they vary.
std::vector<std::string> findings(const TypedSystem& typed, const Setup& setup,
                                  std::optional<Extrema> speeds);

}  // namespace aprelax::system
