#pragma once

#include "support/rows.hpp"

// What one explicit step adds to a variable. All write whole vectors.
namespace aprelax {

/// Lax-Friedrichs fluxes, where `courant` and `viscosity` are speeds times dt / dx. With minmod
/// slopes if `limited`, which reaches 2 cells, and else 1.
void lax_friedrichs_change(const double* f, double* change, Index cells, double courant,
                           double viscosity, bool limited);

/// -weights[0] (v - A) - weights[1] R, where `change` comes with A. A term of weight 0 is left out.
void relaxation_change(const double* v, const double* source, Rows weights, double* change,
                       Index cells);

}  // namespace aprelax
