#pragma once

#include "schemes/history.hpp"
#include "schemes/scheme.hpp"

// Backward differences for the source, with transport extrapolated. Unlike the usual IMEX
// Runge-Kutta methods, these keep their order where dt is near eps.
namespace aprelax {

/// With no history to start from, the first steps are cut into this many sweeps.
inline constexpr std::array<Index, 16> kStartSweeps{28, 7, 6, 5, 4, 4, 3, 3,
                                                    3,  3, 2, 2, 2, 2, 2, 2};

/// For a step of lengths[0] after steps of lengths[1], ..., in units of dt. The order is their
/// number.
MultistepWeights imex_bdf_weights(const std::vector<double>& lengths);

/// BDF2, with Koren's limiter.
std::unique_ptr<Scheme> make_ap2(const StepParameters& parameters);
/// BDF4, with MP5 and Gauss quadrature. Its start is of third order, with a tiny constant.
std::unique_ptr<Scheme> make_ap3(const StepParameters& parameters);

}  // namespace aprelax
