#pragma once

#include "schemes/scheme.hpp"

namespace aprelax {

/// With s = beta dt / eps, these are 1 - (1 + s) e^-s on v - A, and (dt / eps) e^-s on R.
RelaxationWeights ap1_weights(double eps, double beta, double dt);

/// The scheme of Filbet and Rambaud takes upwind transport, and then relaxes with those weights.
/// Without a beta it takes backward Euler, which suits any rates.
std::unique_ptr<Scheme> make_ap1(const Equations& equations, std::optional<double> beta);

/// The paper's explicit solver takes Lax-Friedrichs fluxes with minmod slopes, and forward Euler
/// for the relaxation too.
std::unique_ptr<Scheme> make_explicit(const Equations& equations, std::optional<double> beta);

/// The paper's solver for eps = 0 takes first-order Lax-Friedrichs fluxes, and then sets v = A. It
/// must start in equilibrium.
std::unique_ptr<Scheme> make_limit(const Equations& equations, std::optional<double> beta);

}  // namespace aprelax
