#pragma once

#include <vector>

#include "parallel/communicator.hpp"
#include "support/rows.hpp"

namespace aprelax {

/// Which cells each rank owns. The lowest ranks are active; any others own nothing.
class Partition {
 public:
  /// Collective. Every active rank gets at least `fewest` cells.
  Partition(const Communicator& comm, Index cells, Index fewest);

  /// How many ranks such a partition keeps busy.
  static int count_active(int ranks, Index cells, Index fewest);

  [[nodiscard]] const Communicator& comm() const { return comm_; }
  /// The active ranks, on an active rank.
  [[nodiscard]] const Communicator& active_comm() const { return active_comm_; }
  [[nodiscard]] int active_ranks() const { return active_ranks_; }
  [[nodiscard]] bool is_active() const { return comm_.rank() < active_ranks_; }

  [[nodiscard]] Index cells() const { return starts_.back(); }
  [[nodiscard]] Range cells_of(int rank) const { return {starts_[rank], starts_[rank + 1]}; }
  [[nodiscard]] Range owned() const { return cells_of(comm_.rank()); }
  /// The fewest and most cells on an active rank.
  [[nodiscard]] Index smallest_share() const;
  [[nodiscard]] Index largest_share() const;

 private:
  Communicator comm_;
  int active_ranks_;
  Communicator active_comm_;
  std::vector<Index> starts_;
};

}  // namespace aprelax
