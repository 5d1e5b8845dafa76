#pragma once

#include "support/rows.hpp"

// Beside a vacuum, an error in a flux that is small for one cell can give its emptier neighbour a
// vast velocity. All functions write whole vectors.
namespace aprelax {

inline constexpr double kSteepRatio = 1.2;

/// Marks with 1 the cells beside which a positive quantity grows by that ratio or more. Returns
/// whether there are any.
bool find_steep_cells(Rows positives, Index count, double* steep, Range cells);

/// The range that a cell's speeds may take, in two rows: that of itself and its neighbours before
/// the sweep, and of itself after a first-order one.
void bound_speeds(Rows before, Rows first_order, Rows bounds, Range cells);

/// In place: how far two rows of speeds lie within those bounds, or 1 in a cell that is not steep.
void speed_margins(const double* steep, Rows bounds, Rows speeds, Range cells);

/// A cell whose variables are all below 1e-60 becomes empty, before their products underflow.
void flush_empty_cells(Rows variables, Index count, Range cells);

}  // namespace aprelax
