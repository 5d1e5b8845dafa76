#pragma once

#include "schemes/scheme.hpp"

namespace aprelax {

/// The order is 2 with Koren's limiter, or 4 with MP5 and Gauss quadrature.
std::unique_ptr<Scheme> make_imex_bdf(const Equations& equations, int order);
Index imex_bdf_rows(const Model& model, const Forcing& forcing, int order);

}  // namespace aprelax
