#pragma once

#include "equations/admissible_set.hpp"
#include "families/bgk/velocity_grid.hpp"

namespace aprelax::bgk {

/// Returns the set of the parts that some f >= 0 has. A gas above the `signed_density` need only
/// keep rho and T positive. The set limits only the fluxes, since the collisions mend their own
/// results.
AdmissibleSetPtr realizable_set(const VelocityGrid& grid, double signed_density);

}  // namespace aprelax::bgk
