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

}  // namespace aprelax
