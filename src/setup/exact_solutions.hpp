#pragma once

#include "setup/setup.hpp"

namespace aprelax {

/// Returns the user's exact solution, else the family's own, or at eps = inf the transported data.
/// It is null if none is known.
ProfilePtr exact_solution(const Setup& setup, double time);

/// Returns whether that solution, if there is one, has this field.
bool has_exact_field(const Problem& problem, Index field);

/// Refuses, before the run, formulas that have no value at its end.
void check_exact_formulas(const Setup& setup);

}  // namespace aprelax
