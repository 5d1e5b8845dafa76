#pragma once

#include <memory>

#include "schemes/invariant_box.hpp"
#include "schemes/pending_sweep.hpp"

namespace aprelax {

/// Keeps each variable within an invariant box, as in flux-corrected transport: the explicit
/// collisions, and then each face's flux beyond the first-order one, are cut back as a cell needs.
std::unique_ptr<Limiter> make_box_limiter(const InvariantBox& box);

}  // namespace aprelax
