#include "mesh/partition.hpp"

#include "harness/ranks.hpp"

namespace aprelax::test {

TEST(Partition, SharesAreEvenFarBeyond32Bits) {
  on_each_rank_count([](const Communicator& comm) {
    for (const Index cells : {Index{1009}, Index{4294967396}, (Index{1} << 40) - 87}) {
      const Partition partition(comm, cells, 1);
      EXPECT_EQ(partition.cells_of(0).begin, 0);
      EXPECT_EQ(comm.reduced(partition.owned().size(), MPI_SUM), cells);
      EXPECT_LE(partition.largest_share() - partition.smallest_share(),
                1 + partition.smallest_share() / 16000);
    }
  });
}

TEST(Partition, SurplusRanksOwnNothing) {
  const Partition partition(world(), 10, 3);
  EXPECT_EQ(partition.active_ranks(), 3);
  EXPECT_EQ(partition.owned().empty(), partition.comm().rank() >= 3);
  EXPECT_EQ(partition.smallest_share(), 3);
}

}  // namespace aprelax::test
