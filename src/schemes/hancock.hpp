#pragma once

#include "schemes/scheme.hpp"

namespace aprelax {

/// Returns the one-step scheme of second order, which takes no beta.
std::unique_ptr<Scheme> make_hancock(const Equations& equations, std::optional<double> beta);

}  // namespace aprelax
