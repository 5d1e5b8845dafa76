#pragma once

#include "options/options.hpp"
#include "parallel/communicator.hpp"
#include "problem/problem.hpp"

namespace aprelax {

/// The preset, if any, with the options laid over it. Collective.
Problem read_problem(const Options& options, const Communicator& comm);

}  // namespace aprelax
