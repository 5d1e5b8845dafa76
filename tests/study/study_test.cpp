#include <gmock/gmock.h>

#include <cmath>

#include "harness/solve.hpp"

namespace aprelax::test {

TEST(Study, MatchesEveryReferenceTable) {
  for (const char* name :
       {"broadwell_riemann", "broadwell_smooth", "jinxin_riemann", "jinxin_smooth"}) {
    const Table table(source_path(concat("tests/data/study_", name, ".csv")));
    const std::vector<StudyRow> rows = study_rows(table.options);
    ASSERT_EQ(rows.size(), table.rows());
    for (std::size_t r = 0; r < rows.size(); ++r) {
      EXPECT_EQ(rows[r].eps, table["eps"][r]);
      EXPECT_EQ(rows[r].cells, table["cells"][r]);
      for (std::size_t n = 0; n < 3; ++n) {
        const auto& errors = table[concat("error_", kNormNames[n])];
        EXPECT_NEAR(rows[r].difference.errors[n], errors[r], 1e-8 * errors[r])
            << name << ", row " << r;
        EXPECT_EQ(rows[r].difference.orders[n].has_value(), r % 4 != 0);
        if (r % 4 == 0) continue;
        EXPECT_NEAR(rows[r].difference.orders[n].value_or(NAN),
                    std::log2(errors[r - 1] / errors[r]), 1e-7);
      }
    }
  }
}

TEST(Study, LevelsShareTheirConstantsAndCflNumber) {
  const Request request =
      request_from("-problem jinxin_smooth -jinxin_source classic -da_grid_x 7");
  const StudyPlan plan = plan_study(request.problem, 5, {0.1});
  for (std::size_t k = 0; k < 5; ++k) {
    EXPECT_EQ(plan[0][k].clock.steps, plan[0][0].clock.steps << k);
    EXPECT_EQ(plan[0][k].speed_bound, plan[0][0].speed_bound);
    EXPECT_EQ(plan[0][k].beta, plan[0][0].beta);
  }
}

TEST(Study, RoundOffIsMarkedAndGetsNoOrder) {
  // At CFL number 1, pure transport is exact.
  const auto rows = study_rows("-problem broadwell_smooth -eps inf -cfl 1 -study_levels 5");
  ASSERT_EQ(rows.size(), 4U);
  for (const StudyRow& row : rows) {
    EXPECT_THAT(row.difference.round_off, testing::Each(true));
    EXPECT_THAT(row.difference.orders, testing::Each(std::nullopt));
  }
}

}  // namespace aprelax::test
