#pragma once

#include "support/rows.hpp"

// Values inside cells, from cell averages. All write whole vectors. A row of faces has the cells'
// left faces and the last one's right face, and needs a vector to spare at its end. `caution` is a
// weight from 0 to 1 for each cell and its neighbours: at 1, faces get minmod slopes and Gauss
// points none.
namespace aprelax {

enum class Reconstruction {
  constant,
  minmod,
  /// Third order, with Koren's limiter, which adds no extremum.
  koren,
  /// Fifth order, with the monotonicity-preserving bounds of Suresh and Huynh.
  mp5
};

/// How many cells a change reaches.
constexpr Index radius_of(Reconstruction kind) {
  return kind == Reconstruction::constant ? 1 : kind == Reconstruction::mp5 ? 3 : 2;
}

/// The value at each face from the upwind side, for a variable of this signed speed.
void upwind_faces(const double* f, double* faces, Index cells, double speed, Reconstruction kind);

/// The values from both sides. With mp5, what the bounds cut off is added to `limited`. Returns
/// false only if that is nothing.
bool two_sided_faces(const double* f, double* left, double* right, Index cells, Reconstruction kind,
                     double* limited);

/// Where `limited` is positive, both values at a face become Koren's.
void fall_back_on_koren(const double* f, const double* limited, double* left, double* right,
                        Index cells);

void apply_caution(const double* f, const double* caution, double* faces, Index cells,
                   double speed);

/// The values at the two Gauss points of each cell, from limited slopes. It reaches 1 cell.
/// The mean of a smooth function over them is its cell average, to fourth order. `caution` may be
/// null.
void gauss_points(const double* f, const double* caution, double* left, double* right, Index cells);

}  // namespace aprelax
