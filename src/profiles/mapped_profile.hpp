#pragma once

#include "equations/states.hpp"
#include "profiles/profile.hpp"

// These functions map the `inputs` rows of a profile to other rows. The map may change its input.
namespace aprelax {

/// Each cell gets the image of its own average.
ProfilePtr map_cell_averages(ProfilePtr profile, int inputs, StateFunction map);

/// Each cell gets the average of the images of its points, which are smooth to this `precision`.
ProfilePtr map_point_values(ProfilePtr profile, int inputs, int outputs, StateFunction map,
                            double precision);

}  // namespace aprelax
