#pragma once

#include "support/rows.hpp"

// These functions find values inside cells from cell averages, and write whole vectors. A row of
// faces has the cells' left faces and the last one's right face, and needs a vector to spare at its
// end. `roughness` is the entropy guard's weight, from 0 to 1, for each cell and its neighbours.
namespace aprelax {

/// Hancock's is the transport's own work, since it moves the faces on in time.
enum class Reconstruction { constant, minmod, koren, mp5, hancock };

/// Returns how many cells to either side the update of a cell depends on.
constexpr Index radius_of(Reconstruction kind) {
  return kind == Reconstruction::constant ? 1 : kind == Reconstruction::mp5 ? 3 : 2;
}

/// Finds the value at each face from the upwind side, for a variable of this signed speed.
void upwind_faces(const double* f, double* faces, Index cells, double speed, Reconstruction kind);

/// Finds the values from both sides. With mp5, `limited` is raised to what the bounds cut off
/// beyond the `noise`. Returns false only if they cut nothing.
bool two_sided_faces(const double* f, double* left, double* right, Index cells, Reconstruction kind,
                     double* limited, double noise = 0);

/// Does the same with mp5, for the cells and one more on either side, in rows that are all numbered
/// by cells.
bool mp5_sides(const double* f, double* behind, double* ahead, Index cells, double* limited,
               double noise);

/// What the MP5 bounds cut off is only rounding if it is below this share of the field's size.
inline constexpr double kRoundingCut = 1e-13;

/// Moves each cell on by 1 / (2 `weight`) of a step of this signed Courant number, with the
/// monotonised central slope, or less where it is rough. That value times the weight, plus the
/// `offset`, is its downstream face at the middle of the step. The roughness may be null.
void hancock_step(const double* f, const double* roughness, double courant, double weight,
                  double* offset, double* moved, Index cells);
/// Where `limited` is positive, both values at a face become Koren's.
void fall_back_on_koren(const double* f, const double* limited, double* left, double* right,
                        Index cells);

/// Moves each upwind face toward its minmod value, which it reaches at a roughness of 1.
void blend_with_minmod(const double* f, const double* roughness, double* faces, Index cells,
                       double speed);

/// Finds the values at the two Gauss points of each cell. The mean of a smooth function over them
/// is its cell average, to fourth order. A roughness of 1 removes the slope; the row may be null.
void gauss_points(const double* f, const double* roughness, double* left, double* right,
                  Index cells);

}  // namespace aprelax
