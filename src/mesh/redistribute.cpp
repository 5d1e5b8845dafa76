#include "mesh/redistribute.hpp"

namespace aprelax {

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
