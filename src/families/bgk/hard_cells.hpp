#pragma once

#include <optional>

#include "families/bgk/gas.hpp"
#include "families/bgk/velocity_grid.hpp"

// What the vector kernels leave to be done one cell at a time. As there, the density of a state
// is the plain sum of f.
namespace aprelax::bgk {

/// The discrete Maxwellian of any state that has one, however poorly the grid resolves it. It goes
/// into the first cell of a row per velocity. Returns its transverse temperature.
std::optional<double> solve_maxwellian(const VelocityGrid& grid, const GasState& state, Rows out);

/// Alters the first cell of `change` so that f + change is nowhere negative and keeps its moments,
/// which are those of `state`. The alteration is of the size of the negative values.
void mend_negative_values(const VelocityGrid& grid, const GasState& state, Rows f, Rows change);

}  // namespace aprelax::bgk
