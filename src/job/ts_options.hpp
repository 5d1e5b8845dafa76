#pragma once

#include "options/options.hpp"
#include "parallel/communicator.hpp"
#include "problem/setup.hpp"

namespace aprelax {

/// Collects the options for TS and its solvers. Refuses them with any other scheme.
void read_ts_options(Options& options, Problem& problem);

/// Refuses what TS does not know or cannot do, before any file is touched. Collective.
void check_ts_options(const Options& options, const Setup& setup, const Communicator& comm);

}  // namespace aprelax
