#pragma once

#include <memory>

#include "mesh/partition.hpp"
#include "support/rows.hpp"

namespace aprelax {

/// Fills `width` ghost cells on either side of each rank's cells from its neighbours.
///
/// Its DMDA holds only the first and last `width` cells of each rank, so that neither the memory
/// nor the time of an exchange grows with the mesh. All active ranks must make each call.
class GhostExchange {
 public:
  /// `width` is at most partition.smallest_share().
  GhostExchange(const Partition& partition, Index variables, Index width, bool periodic);
  ~GhostExchange();

  /// `state` starts at the first owned cell. What lies beyond the domain's right end is kept, and
  /// ghosts beyond its left end mean nothing.
  void operator()(Rows state) const;

 private:
  struct Strips;
  std::unique_ptr<Strips> strips_;
  Index variables_;
  Index width_;
  Index owned_cells_;
  bool has_right_neighbour_;
};

}  // namespace aprelax
