#pragma once

#include "options/options.hpp"
#include "parallel/communicator.hpp"
#include "problem/formula_input.hpp"
#include "problem/presets.hpp"

namespace aprelax {

std::optional<FormulaText> read_formula(const Options& options, const std::string& name);

/// Lays Riemann states, formulas or a file over the problem, whose model and domain are set.
/// `preset` may be null. Returns whether the states are no longer the preset's. Collective.
bool read_initial_data(const Options& options, const Preset* preset, const Constants& constants,
                       const Communicator& comm, Problem& problem);

}  // namespace aprelax
