#pragma once

#include "schemes/scheme.hpp"

// Backward differences for the source, with transport extrapolated. Unlike the usual IMEX
// Runge-Kutta methods, these keep their order where dt is near eps.
namespace aprelax {

/// Of order 2 with Koren's limiter, or of order 4 with MP5 and Gauss quadrature.
std::unique_ptr<Scheme> make_imex_bdf(const StepParameters& parameters, int order);
Index imex_bdf_rows(const ModelTraits& model, const Forcing& forcing, int order);

}  // namespace aprelax
