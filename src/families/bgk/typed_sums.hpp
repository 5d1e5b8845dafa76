#pragma once

#include "families/bgk/typed_distribution.hpp"

// A typed f may have features that are finer than its Maxwellian, or a longer tail. So a grid is
// judged by its sums of mass and energy, against the `exact` fields at some points.
namespace aprelax::bgk {

/// Returns the fields that are the sums of f over a velocity grid.
ProfilePtr typed_moments(const TypedDistributionPtr& f, const VelocityGrid& grid);

/// Returns the end of the grid, within this range, that has the best sums.
double best_vmax(const TypedDistributionPtr& f, States exact, const GridKind& kind, Extrema range);

/// Returns a warning if the grid's sums are poor, or it falls short of the `needs`. Its advice
/// cures both.
std::string check_typed_sums(const TypedDistributionPtr& f, States exact, const VelocityGrid& grid,
                             GridNeeds needs);

}  // namespace aprelax::bgk
