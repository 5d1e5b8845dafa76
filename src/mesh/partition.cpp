#include "mesh/partition.hpp"

#include <algorithm>
#include <numeric>

#include "mesh/dmda.hpp"

namespace aprelax {
namespace {

/// A DMDA's index maps take 20 bytes a point and its indices may have 32 bits, so on a large mesh
/// one point stands for a group of cells. The shares still differ by less than 1 part in 16000.
Index cells_per_point(Index cells, int ranks, Index smallest) {
  const Index most_points = std::min(Index{ranks} << 16, Index{1} << 30);
  Index group = smallest;
  while (cells / group > most_points) group *= 2;
  return group;
}

}  // namespace

int Partition::count_active(int ranks, Index cells, Index fewest, bool in_pairs) {
  return static_cast<int>(std::clamp<Index>(cells / round_up(fewest, in_pairs ? 2 : 1), 1, ranks));
}

Partition::Partition(const Communicator& comm, Index cells, Index fewest, bool in_pairs)
    : comm_(comm),
      active_ranks_(count_active(comm.size(), cells, fewest, in_pairs)),
      active_comm_(comm.first_ranks(active_ranks_)),
      starts_(comm.size() + 1, cells) {
  const Index group = cells_per_point(cells, active_ranks_, in_pairs ? 2 : 1);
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

Partition Partition::halved() const {
  Partition half = *this;
  for (Index& start : half.starts_) start /= 2;
  return half;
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

RowBuffer redistribute(const RowBuffer& values, const Partition& from, const Partition& to) {
  constexpr Index kLongestMessage = Index{1} << 26;
  const Communicator& comm = from.comm();
  RowBuffer moved;
  comm.agree([&] { moved = RowBuffer(values.row_count(), to.owned().size()); });

  // Both sides post the messages between a pair of ranks in the same order, so one tag will do.
  std::vector<MPI_Request> requests;
  const auto post = [&](auto start, Rows rows, Range owned, Range wanted, int peer) {
    for_each_piece(overlap(owned, wanted), kLongestMessage, [&](Range piece) {
      for (Index row = 0; row < values.row_count(); ++row) {
        check_mpi(start(rows[row] + (piece.begin - owned.begin), static_cast<int>(piece.size()),
                        MPI_DOUBLE, peer, 0, comm.get(), &requests.emplace_back()));
      }
    });
  };
  for (int peer = 0; peer < comm.size(); ++peer) {
    post(MPI_Irecv, moved.rows(), to.owned(), from.cells_of(peer), peer);
  }
  for (int peer = 0; peer < comm.size(); ++peer) {
    post(MPI_Isend, values.rows(), from.owned(), to.cells_of(peer), peer);
  }
  check_mpi(MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE));
  return moved;
}

}  // namespace aprelax
