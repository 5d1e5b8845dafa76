#pragma once

#include "support/index.hpp"

namespace aprelax {

// Far above real use. Cell and step numbers stay exact as doubles.
inline constexpr Index kMostCells = Index{1} << 40;
inline constexpr Index kMostSteps = Index{1} << 50;
inline constexpr Index kMostLevels = 40;
inline constexpr Index kMostSnapshots = 1'000'000;

}  // namespace aprelax
