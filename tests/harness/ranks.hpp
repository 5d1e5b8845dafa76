#pragma once

#include <gtest/gtest.h>
#include <unistd.h>

#include "harness/solve.hpp"

namespace aprelax::test {

/// Calls work(comm) on the first 1, 2, 3 and 7 ranks in turn.
inline void on_each_rank_count(const std::function<void(const Communicator&)>& work) {
  const Communicator all = world();
  ASSERT_EQ(all.size(), 7);
  for (const int ranks : {1, 2, 3, 7}) {
    SCOPED_TRACE(concat(ranks, " ranks"));
    const Communicator comm = all.first_ranks(ranks);
    if (all.rank() < ranks) work(comm);
    // Ranks that spun in a barrier would take the cores from those at work.
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Ibarrier(all.get(), &request);
    for (int done = 0; MPI_Test(&request, &done, MPI_STATUS_IGNORE), done == 0;) usleep(200);
  }
}

}  // namespace aprelax::test
