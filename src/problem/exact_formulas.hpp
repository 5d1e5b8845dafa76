#pragma once

#include "problem/problem.hpp"

namespace aprelax {

/// Reads every -exact_FIELD, for Problem::exact.
FieldFormulas read_exact_formulas(Options& options, const Model& model);

/// Makes one of those a function of x alone.
FormulaText at_time(FormulaText formula, double time);

/// A field that has no formula is 0.
ProfilePtr exact_profile(const FieldFormulas& formulas, const Model& model, double eps,
                         double time);

}  // namespace aprelax
