#pragma once

#include "support/rows.hpp"

// Values inside cells, from cell averages. All write whole vectors.
namespace aprelax {

enum class Reconstruction {
  /// Third order, with Koren's limiter, which adds no extremum. A change reaches 2 cells.
  koren,
  /// Fifth order, with the monotonicity-preserving bounds of Suresh and Huynh. It reaches 3.
  mp5
};

/// The values at the cells' left faces and at the last one's right face, each from the upwind side
/// for a variable of this signed speed. `faces` needs a vector to spare at its end.
void upwind_faces(const double* f, double* faces, Index cells, double speed, Reconstruction kind);

/// What upwind transport with MP5 adds to a characteristic variable in one forward Euler step.
/// `courant` is its signed speed times dt / dx. `change` needs a vector to spare at its end.
void upwind_change(const double* f, double* change, Index cells, double courant);

/// The values at the two Gauss points of each cell, from limited slopes. It reaches 1 cell.
/// The mean of a smooth function over them is its cell average, to fourth order.
void gauss_points(const double* f, double* left, double* right, Index cells);

}  // namespace aprelax
