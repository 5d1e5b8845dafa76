#pragma once

#include "support/index.hpp"

namespace aprelax {

// Far above real use. Cell and step numbers stay exact as doubles.
inline constexpr Index kMostCells = Index{1} << 40;
inline constexpr Index kMostSteps = Index{1} << 50;
inline constexpr Index kMostLevels = 40;
inline constexpr Index kMostSnapshots = 1'000'000;
/// For a scheme whose step must resolve eps. No number of ranks makes up for more.
inline constexpr double kMostStiffSteps = 1e10;

}  // namespace aprelax
