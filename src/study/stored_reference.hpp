#pragma once

#include "problem/problem.hpp"
#include "study/mesh_comparison.hpp"

namespace aprelax {

/// All levels of one eps are compared with this solution from an output file.
struct StoredReference {
  ResultPath path;
  MeshValues values;
  std::uint64_t checksum = 0;
  /// The model's speed bound is set where it is part of the equations.
  std::optional<double> speed_bound;
};

/// Returns one reference for each eps from these files. If one solves another problem than that of
/// `stored`, it is refused with the name of each difference. The call is collective.
std::vector<StoredReference> open_references(const std::vector<ResultPath>& files,
                                             const Problem& problem, const StoredOptions& stored,
                                             const std::vector<double>& eps_values,
                                             std::vector<std::string>& warnings,
                                             const Communicator& comm);

}  // namespace aprelax
