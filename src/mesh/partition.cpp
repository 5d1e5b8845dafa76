#include "mesh/partition.hpp"

#include <algorithm>

#include "mesh/dmda.hpp"

namespace aprelax {
namespace {

/// A DMDA's index maps take 20 bytes a point, so on a large mesh one point stands for many cells.
Index cells_per_point(Index cells, int ranks) {
  constexpr Index kPointsPerRank = 1 << 16;   // The shares differ by less than 1 part in 16000.
  constexpr Index kMostDmdaPoints = 1 << 30;  // PETSc's indices may have only 32 bits.
  const Index most_points = std::min(ranks * kPointsPerRank, kMostDmdaPoints);
  Index group = 1;
  while (cells / group > most_points) group *= 2;
  return group;
}

}  // namespace

int Partition::count_active(int ranks, Index cells, Index fewest) {
  return static_cast<int>(std::clamp<Index>(cells / fewest, 1, ranks));
}

Partition::Partition(const Communicator& comm, Index cells, Index fewest)
    : comm_(comm),
      active_ranks_(count_active(comm.size(), cells, fewest)),
      active_comm_(comm.first_ranks(active_ranks_)),
      starts_(comm.size() + 1, cells) {
  const Index group = cells_per_point(cells, active_ranks_);
  Index start = cells;
  if (is_active()) {
    const OwnedDm dm = create_dmda(active_comm_, {.points = cells / group,
                                                  .values_per_point = 1,
                                                  .ghosts = 0,
                                                  .periodic = false,
                                                  .prefix = "split_"});
    PetscInt first = 0;
    check_petsc(DMDAGetCorners(dm.get(), &first, nullptr, nullptr, nullptr, nullptr, nullptr));
    start = first * group;
  }
  check_mpi(MPI_Allgather(&start, 1, MPI_INT64_T, starts_.data(), 1, MPI_INT64_T, comm.get()));
}

Index Partition::smallest_share() const {
  Index share = cells();
  for (int rank = 0; rank < active_ranks_; ++rank) share = std::min(share, cells_of(rank).size());
  return share;
}

Index Partition::largest_share() const {
  Index share = 0;
  for (int rank = 0; rank < active_ranks_; ++rank) share = std::max(share, cells_of(rank).size());
  return share;
}

}  // namespace aprelax
