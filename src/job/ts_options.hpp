#pragma once

#include "options/options.hpp"
#include "parallel/communicator.hpp"
#include "setup/setup.hpp"

namespace aprelax {

/// Collects the options for TS and its solvers. Other schemes take only its monitors and views.
void read_ts_options(Options& options, Problem& problem);

/// Refuses what TS does not know or cannot do, before any file is touched. Returns the monitors and
/// views that have nothing to show. All ranks must call it.
std::vector<std::string> check_ts_options(Options& options, const Setup& setup,
                                          const Communicator& comm);

}  // namespace aprelax
