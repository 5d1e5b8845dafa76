// Counts calls through MPI's profiling interface.
#include "harness/mpi_traffic.hpp"

#include <mpi.h>

#include <set>

namespace {

aprelax::test::Traffic traffic;

/// The persistent requests that send.
std::set<MPI_Request>& senders() {
  static std::set<MPI_Request> requests;
  return requests;
}

}  // namespace

aprelax::test::Traffic aprelax::test::mpi_traffic() { return traffic; }

// NOLINTBEGIN(readability-*): MPI chose the names
int MPI_Allreduce(const void* in, void* out, int count, MPI_Datatype type, MPI_Op op,
                  MPI_Comm comm) {
  ++traffic.collectives;
  return PMPI_Allreduce(in, out, count, type, op, comm);
}

int MPI_Iallreduce(const void* in, void* out, int count, MPI_Datatype type, MPI_Op op,
                   MPI_Comm comm, MPI_Request* request) {
  ++traffic.collectives;
  return PMPI_Iallreduce(in, out, count, type, op, comm, request);
}

int MPI_Bcast(void* data, int count, MPI_Datatype type, int root, MPI_Comm comm) {
  ++traffic.collectives;
  return PMPI_Bcast(data, count, type, root, comm);
}

int MPI_Barrier(MPI_Comm comm) {
  ++traffic.collectives;
  return PMPI_Barrier(comm);
}

int MPI_Isend(const void* data, int count, MPI_Datatype type, int to, int tag, MPI_Comm comm,
              MPI_Request* request) {
  ++traffic.sends;
  return PMPI_Isend(data, count, type, to, tag, comm, request);
}

int MPI_Send_init(const void* data, int count, MPI_Datatype type, int to, int tag, MPI_Comm comm,
                  MPI_Request* request) {
  const int result = PMPI_Send_init(data, count, type, to, tag, comm, request);
  senders().insert(*request);
  return result;
}

int MPI_Request_free(MPI_Request* request) {
  senders().erase(*request);
  return PMPI_Request_free(request);
}

int MPI_Start(MPI_Request* request) { return MPI_Startall(1, request); }

int MPI_Startall(int count, MPI_Request* requests) {
  for (int i = 0; i < count; ++i) traffic.sends += senders().contains(requests[i]) ? 1 : 0;
  return PMPI_Startall(count, requests);
}
// NOLINTEND(readability-*)
