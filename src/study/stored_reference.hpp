#pragma once

#include "problem/problem.hpp"
#include "study/mesh_comparison.hpp"

namespace aprelax {

/// The solution in an output file, which all levels of one eps are compared with.
struct StoredReference {
  ResultPath path;
  MeshValues values;
  std::uint64_t checksum = 0;
  /// The value of the model's speed bound, where that is part of the equations.
  std::optional<double> speed_bound;
};

/// One for each eps, from among these files. Refuses, by name, whatever makes one the solution of
/// another problem than that of `stored`. Collective.
std::vector<StoredReference> open_references(const std::vector<ResultPath>& files,
                                             const Problem& problem, const StoredOptions& stored,
                                             const std::vector<double>& eps_values,
                                             std::vector<std::string>& warnings,
                                             const Communicator& comm);

}  // namespace aprelax
