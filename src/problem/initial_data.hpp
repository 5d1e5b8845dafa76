#pragma once

#include "options/options.hpp"
#include "parallel/communicator.hpp"
#include "problem/problem.hpp"

namespace aprelax {

extern const Option<Formula> kInitialField;
extern const Option<Text> kInitialFile;

InitialData initial_data(const RiemannData& data);

/// Lays Riemann states, formulas or a file over the problem, whose domain and ends are set, as are
/// a preset's data. Returns whether the states are no longer the preset's. All ranks must call it.
bool read_initial_data(Options& options, const ModelPtr& model, const Communicator& comm,
                       Problem& problem);

/// Reads every -exact_FIELD, for Problem::exact.
FieldFormulas read_exact_formulas(Options& options, const Model& model);

/// Makes one of those a function of x alone.
FormulaText at_time(FormulaText formula, double time);

/// A field that has no formula is 0.
ProfilePtr exact_profile(const FieldFormulas& formulas, const Model& model, double eps,
                         double time);

}  // namespace aprelax
