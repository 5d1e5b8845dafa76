#pragma once

#include "problem/setup.hpp"

namespace aprelax {

/// Every -exact_FIELD, for Problem::exact.
std::vector<std::optional<FormulaText>> read_exact_formulas(Options& options, const Model& model);

/// One of those as a function of x alone.
FormulaText at_time(FormulaText formula, double time);

/// The user's exact solution, else the family's own, or at eps = inf the transported data. Null if
/// none is known.
ProfilePtr exact_solution(const Setup& setup, double time);

/// Whether that solution, if there is one, has this field.
bool has_exact_field(const Problem& problem, Index field);

/// Refuses, before the run, formulas that have no value at its end.
void check_exact_formulas(const Setup& setup);

}  // namespace aprelax
