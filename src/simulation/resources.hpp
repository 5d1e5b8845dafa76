#pragma once

#include "parallel/communicator.hpp"
#include "setup/setup.hpp"

namespace aprelax {

/// Describes how a mesh will be spread over the ranks, without allocating it.
struct Resources {
  int ranks = 1;
  int active_ranks = 1;
  /// The ranks take this many steps per exchange. It is 0 if there is no exchange.
  Index block_steps = 1;
  /// This counts only the cells. The libraries take some tens of MB more.
  double bytes_per_rank = 0;
};

/// Refuses if some node lacks the memory for `copies` times the state. All ranks must call it.
Resources plan_resources(const Setup& setup, const Communicator& comm, double copies);

/// Uses `name` or, if it is empty, the fastest set that every rank has. Nodes may differ, and
/// results must not depend on which of them holds a cell. All ranks must call it.
void use_common_instruction_set(const std::string& name, const Communicator& comm);

}  // namespace aprelax
