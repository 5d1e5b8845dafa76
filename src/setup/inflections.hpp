#pragma once

#include "equations/model.hpp"

namespace aprelax {

/// Finds none unless the limit equations are a single conservation law whose flux depends on u
/// alone.
Inflections find_inflections(const Equations& equations, const StateRanges& data);

}  // namespace aprelax
