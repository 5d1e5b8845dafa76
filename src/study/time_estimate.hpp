#pragma once

#include "parallel/communicator.hpp"
#include "problem/setup.hpp"

namespace aprelax {

/// The wall time of each level on these ranks, without writing files. It takes a few steps of each,
/// on a mesh of bounded size. Throws if those break down. Collective.
std::vector<double> estimate_seconds(const std::vector<Setup>& levels, const Communicator& comm);

}  // namespace aprelax
