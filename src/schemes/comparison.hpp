#pragma once

#include "schemes/scheme.hpp"

// The two solvers that the paper compares its scheme with.
namespace aprelax {

/// Global Lax-Friedrichs fluxes, minmod slopes, and forward Euler for the source too.
std::unique_ptr<Scheme> make_explicit(const StepParameters& parameters);

/// First-order global Lax-Friedrichs for the equilibrium equations. It must start in equilibrium.
std::unique_ptr<Scheme> make_limit(const StepParameters& parameters);

}  // namespace aprelax
