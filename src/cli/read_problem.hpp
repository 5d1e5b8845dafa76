#pragma once

#include "cli/options.hpp"
#include "simulation/problem.hpp"

namespace aprelax {

/// The preset, if any, with the options laid over it.
Problem read_problem(const Options& options);

}  // namespace aprelax
