#pragma once

#include <vector>

#include "parallel/communicator.hpp"
#include "support/rows.hpp"

namespace aprelax {

/// Records which cells each rank owns. The lowest ranks are active, and any others own nothing.
class Partition {
 public:
  /// Gives every active rank at least `fewest` cells. All ranks must call it.
  Partition(const Communicator& comm, Index cells, Index fewest);

  static int count_active(int ranks, Index cells, Index fewest);

  [[nodiscard]] const Communicator& comm() const { return comm_; }
  /// On an active rank, this returns the communicator of the active ranks.
  [[nodiscard]] const Communicator& active_comm() const { return active_comm_; }
  [[nodiscard]] int active_ranks() const { return active_ranks_; }
  [[nodiscard]] bool is_active() const { return comm_.rank() < active_ranks_; }

  [[nodiscard]] Index cells() const { return starts_.back(); }
  [[nodiscard]] Range cells_of(int rank) const { return {starts_[rank], starts_[rank + 1]}; }
  [[nodiscard]] Range owned() const { return cells_of(comm_.rank()); }
  /// These count the cells of active ranks only.
  [[nodiscard]] Index smallest_share() const;
  [[nodiscard]] Index largest_share() const;

 private:
  Communicator comm_;
  int active_ranks_;
  Communicator active_comm_;
  std::vector<Index> starts_;
};

}  // namespace aprelax
