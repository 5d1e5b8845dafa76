#include "harness/ranks.hpp"

namespace aprelax::test {

TEST(Ranks, ChangeNoBitOfAStudyEvenWhenSomeAreIdle) {
  for (const char* cells : {"1", "3", "101"}) {
    const std::string options =
        concat("-problem broadwell_riemann -study_levels 6 -study_eps 1,0 -da_grid_x ", cells);
    const std::vector<StudyRow> expected = study_rows(options);
    on_each_rank_count([&](const Communicator& comm) {
      const std::vector<StudyRow> rows = study_rows(options, comm);
      ASSERT_EQ(rows.size(), 10U);
      for (std::size_t r = 0; r < rows.size(); ++r)
        EXPECT_EQ(rows[r].difference.errors, expected[r].difference.errors);
    });
  }
}

TEST(Ranks, ChangeNoBitWhereMeshesAreNotNested) {
  for (const char* meshes :
       {"-study_cells 1,5,13,101,102", "-study_cells 2,33,1000 -study_reference finest",
        "-study_cells 3,100003,150001 -ts_max_time 0"}) {
    const std::string options = concat("-problem broadwell_smooth ", meshes);
    const std::vector<StudyRow> expected = study_rows(options);
    on_each_rank_count([&](const Communicator& comm) {
      const std::vector<StudyRow> rows = study_rows(options, comm);
      ASSERT_EQ(rows.size(), expected.size());
      for (std::size_t r = 0; r < rows.size(); ++r)
        EXPECT_EQ(rows[r].difference.errors, expected[r].difference.errors) << meshes;
    });
  }
}

}  // namespace aprelax::test
