#pragma once

#include <optional>

#include "families/bgk/gas.hpp"
#include "families/bgk/velocity_grid.hpp"

// These treat the cells that the vector kernels cannot. As there, a density is the plain sum of f.
namespace aprelax::bgk {

/// Writes the discrete Maxwellian into out[k][0] and returns its transverse temperature, however
/// poorly the grid resolves it. Returns nothing if none is found.
std::optional<double> solve_maxwellian(const VelocityGrid& grid, const GasState& state, Rows out);

/// Alters the first cell of `change` so that f + change is nowhere negative and keeps its moments,
/// which are those of `state`. The alteration is of the size of the negative values.
void remove_negative_values(const VelocityGrid& grid, const GasState& state, Rows f, Rows change);

}  // namespace aprelax::bgk
