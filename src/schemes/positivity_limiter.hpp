#pragma once

#include <memory>

#include "equations/model.hpp"
#include "schemes/pending_sweep.hpp"

namespace aprelax {

/// A sweep leaves at least this part of what the first-order one leaves of a positive quantity.
inline constexpr double kKeptPart = 0.125;

/// Keeps a model's positive quantities positive, given that the first-order sweep does and that the
/// states in which they are form a convex set. All variables keep the same share at a face. Where
/// such a quantity is steep, the waves of a nonlinear flux are kept within the speeds around them
/// too.
std::unique_ptr<Limiter> make_positivity_limiter(const ModelPtr& model);

}  // namespace aprelax
