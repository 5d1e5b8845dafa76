#pragma once

#include "families/bgk/collisions.hpp"

namespace aprelax::bgk {

/// Writes u, T, p and the heat flux of the distribution.
void derive_moments(const VelocityGrid& grid, const Matrix& to_fields, States f, Rows out);

/// Writes the integral of |M - f| over v, and then the entropy.
void measure_entropy(const Collisions& collisions, States f, Rows out);

}  // namespace aprelax::bgk
