#pragma once

#include "schemes/entropy_guard.hpp"

// The flux of Harten, Lax and van Leer, for waves between the speeds s- <= 0 <= s+:
//   (s+ F_left - s- F_right + s+ s- (U_right - U_left)) / (s+ - s-)
// Face c lies to the left of cell c. All functions write whole vectors.
namespace aprelax {

/// The weights of F_left and of the jump, in two rows, from the bounds on each cell's speeds. A
/// single equation has faster waves still where its `u` passes an inflection.
void hll_weights(const double* lowest, const double* highest, const double* u,
                 const Inflections& inflections, Rows weights, Index faces);

struct HllSides {
  const double* left;
  const double* right;
  const double* left_flux;
  const double* right_flux;
};

/// One field's flux of first order and, unless `high` is null, that from reconstructed states.
/// The results may replace the rows of `high`.
void hll_fluxes(Rows weights, const HllSides& low, const HllSides* high, double* low_flux,
                double* high_flux, Index faces);

/// Whether -bound <= lowest and highest <= bound in every cell.
bool all_within(const double* lowest, const double* highest, double bound, Index cells);

}  // namespace aprelax
