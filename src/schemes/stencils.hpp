#pragma once

#include "support/rows.hpp"

// What one step of transport adds to a characteristic variable. All write whole vectors, and
// `courant` is the variable's signed speed times dt / dx.
namespace aprelax {

/// Lax-Friedrichs fluxes whose viscosity is a speed times dt / dx. With minmod slopes if `limited`,
/// which reaches 2 cells, and else 1.
void lax_friedrichs_change(const double* f, double* change, Index cells, double courant,
                           double viscosity, bool limited);

/// f += change
void add_rows(Rows f, Rows change, Index rows, Index cells);

}  // namespace aprelax
