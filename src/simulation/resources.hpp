#pragma once

#include "parallel/communicator.hpp"
#include "problem/setup.hpp"

namespace aprelax {

/// How a mesh will sit on the ranks, known without allocating it.
struct Resources {
  int ranks = 1;
  int active_ranks = 1;
  /// Per exchange, or 0 where there is none.
  Index block_steps = 1;
  /// For the cells; the libraries take some tens of MB more.
  double bytes_per_rank = 0;
};

/// Collective. Refuses if some node lacks the memory for `copies` times the state.
Resources plan_resources(const Setup& setup, const Communicator& comm, double copies);

/// Collective. Uses `name` or, if it is empty, the fastest that every rank has: nodes may differ,
/// and results must not depend on which of them holds a cell.
void use_common_instruction_set(const std::string& name, const Communicator& comm);

}  // namespace aprelax
