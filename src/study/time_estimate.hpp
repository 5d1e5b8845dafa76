#pragma once

#include "parallel/communicator.hpp"
#include "setup/setup.hpp"

namespace aprelax {

/// Estimates each level's wall time on these ranks, without the writing of files, from a few steps
/// on a mesh of bounded size. It throws if those steps break down. The call is collective.
std::vector<double> estimate_seconds(const std::vector<Setup>& levels, const Communicator& comm);

}  // namespace aprelax
