#pragma once

#include "problem/setup.hpp"

namespace aprelax {

/// The family's own exact solution, or at eps = inf the transported data. Null if none is known.
ProfilePtr exact_solution(const Setup& setup, double time);

}  // namespace aprelax
