#pragma once

#include "support/rows.hpp"

// Values inside cells, from cell averages. All write whole vectors. `caution` is null, or a weight
// from 0 to 1 for each cell and its neighbours: at 1, faces get minmod slopes and Gauss points
// none.
namespace aprelax {

enum class Reconstruction {
  /// Third order, with Koren's limiter, which adds no extremum. A change reaches 2 cells.
  koren,
  /// Fifth order, with the monotonicity-preserving bounds of Suresh and Huynh. It reaches 3.
  mp5
};

/// The values at the cells' left faces and at the last one's right face, each from the upwind side
/// for a variable of this signed speed. `faces` needs a vector to spare at its end.
void upwind_faces(const double* f, const double* caution, double* faces, Index cells, double speed,
                  Reconstruction kind);

/// The values at the two Gauss points of each cell, from limited slopes. It reaches 1 cell.
/// The mean of a smooth function over them is its cell average, to fourth order.
void gauss_points(const double* f, const double* caution, double* left, double* right, Index cells);

}  // namespace aprelax
