#include <gmock/gmock.h>

#include <cmath>

#include "aprelax/aprelax.hpp"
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
      request_from("-problem jinxin_smooth -jinxin_source classic -da_grid_x 7 -study_levels 5");
  const StudyPlan plan = plan_study(request.problem, request.study.value());
  for (std::size_t k = 0; k < 5; ++k) {
    EXPECT_EQ(plan[0][k].clock().steps, plan[0][0].clock().steps << k);
    EXPECT_EQ(plan[0][k].derived.speed_bound.value, plan[0][0].derived.speed_bound.value);
    EXPECT_EQ(plan[0][k].beta(), plan[0][0].beta());
  }
}

TEST(Study, ListedMeshesShareOneCflNumberOrWarn) {
  // Rounding 13 steps to 20, 32 and 52 would give the orders 0.67 and 1.25.
  const std::string problem = "-problem jinxin_smooth -eps inf -study_cells ";
  const StudyResult even = study(MPI_COMM_SELF, problem + "240,100,150,400");
  ASSERT_EQ(even.levels.size(), 3U);
  EXPECT_THAT(even.warnings, testing::IsEmpty());
  for (const StudyLevel& row : even.levels) {
    EXPECT_NEAR(row.dt / row.dx, 0.25, 1e-15);
    EXPECT_NEAR(row.true_orders[0].value_or(0), 1, 0.01);
  }
  EXPECT_NEAR(even.levels[2].orders[0].value_or(0), 1, 0.01);
  EXPECT_THAT(study(MPI_COMM_SELF, problem + "31,47,71 -ts_max_time 0.02").warnings,
              testing::Contains(testing::HasSubstr("cannot share one CFL number")));
}

TEST(Study, MeshesThatAreNotNestedShowTheOrderOfTheTrueErrors) {
  const auto rows = study_rows(
      "-model jinxin -jinxin_a 1 -eps inf -exact_u 'sin(2*pi*(x - t))' -exact_v u -scheme ap3 "
      "-study_cells 41,50,73,90");
  ASSERT_EQ(rows.size(), 3U);
  for (std::size_t r = 1; r < rows.size(); ++r) {
    // For errors of one shape, the difference of two levels is that of their errors.
    const double expected = rows[r - 1].exact->errors[0] - rows[r].exact->errors[0];
    EXPECT_NEAR(rows[r].difference.errors[0], expected, 0.02 * expected);
    EXPECT_GT(rows[r].exact->orders[0].value_or(0), 3.9);
    EXPECT_NEAR(rows[r].difference.orders[0].value_or(0), rows[r].exact->orders[0].value_or(0),
                0.2);
  }
}

TEST(Study, OrdersOfDifferencesAllowForUnequalRatios) {
  for (const double p : {-1.0, 0.5, 4.0}) {
    const auto error = [&](double cells) { return std::pow(cells, -p); };
    EXPECT_NEAR((Refinement{.ratio = 3, .earlier_ratio = 1.1}.order(
                    std::abs(error(100) - error(110)), std::abs(error(110) - error(330)))),
                p, 1e-12);
  }
}

TEST(Study, HalvingTheStepShowsTheOrderInTime) {
  for (const auto& [scheme, order] : {std::pair{"ap1", 1}, {"ts -ts_type rk -ts_rk_type 3", 3}}) {
    const auto rows =
        study_rows(concat("-problem broadwell_smooth -eps 1 -da_grid_x 32 -cfl 0.2 "
                          "-study_levels 4 -study_refine step -scheme ",
                          scheme));
    EXPECT_EQ(rows.back().cells, 32);
    EXPECT_EQ(rows.back().dt, rows.front().dt / 4);
    EXPECT_NEAR(rows.back().difference.orders[0].value_or(0), order, 0.1) << scheme;
  }
}

TEST(Study, TheLibraryGivesEachFieldAndTheLargestErrorOverEps) {
  const StudyResult result =
      study(MPI_COMM_SELF, "-problem jinxin_smooth -study_levels 3 -study_eps inf,1e-3,0");
  ASSERT_EQ(result.uniform.size(), 2U);
  EXPECT_THAT(result.true_uniform, testing::IsEmpty());
  for (std::size_t n = 0; n < 3; ++n) {
    std::array<double, 2> largest{};
    for (std::size_t r = 0; r < result.levels.size(); ++r) {
      const StudyLevel& row = result.levels[r];
      EXPECT_EQ(row.errors[n], row.fields.at("u").errors[n] + row.fields.at("v").errors[n]);
      EXPECT_EQ(row.true_fields.size(), row.eps == 1e-3 ? 0U : 2U);
      largest[r % 2] = std::max(largest[r % 2], row.errors[n]);
      const UniformLevel& worst = result.uniform[r % 2];
      EXPECT_EQ(row.eps == worst.eps[n], row.errors[n] == worst.largest.errors[n]);
    }
    EXPECT_EQ(result.uniform[1].largest.errors[n], largest[1]);
    EXPECT_EQ(result.uniform[1].largest.orders[n], std::log2(largest[0] / largest[1]));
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

TEST(Studies, CompleteTheirDataAtEachEps) {
  const ScratchFolder folder;
  write_file(folder / "table", "u\n2\n2\n");
  for (const std::string& data :
       {std::string("-riemann_left 2 -riemann_right 2"), "-initial_file " + folder / "table"}) {
    const Request request = request_from(
        "-fields u,v -flux_u v -flux_v 9*u -equilibrium_v eps*u -study_levels 2 -study_eps "
        "1,0.25 " +
        data);
    const StudyPlan plan = plan_study(request.problem, request.study.value());
    EXPECT_EQ(solve(plan[0][0])[1][0], 2) << data;
    EXPECT_EQ(solve(plan[1][0])[1][0], 0.5) << data;
  }
}

}  // namespace aprelax::test
