#pragma once

#include "schemes/scheme.hpp"

namespace aprelax {

/// With s = beta dt / eps: 1 - (1 + s) e^-s on v - A, and (dt / eps) e^-s on R.
RelaxationWeights ap1_weights(double eps, double beta, double dt);

/// The scheme of Filbet and Rambaud: upwind transport, then the penalised exponential relaxation.
std::unique_ptr<Scheme> make_ap1(const StepParameters& parameters);

}  // namespace aprelax
