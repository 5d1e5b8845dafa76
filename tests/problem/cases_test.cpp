#include <gtest/gtest.h>

#include "harness/oracle.hpp"
#include "harness/solve.hpp"

namespace aprelax::test {

TEST(PaperCases, AgreeWithTheScalarOracleOnACoarseMesh) {
  int cases = 0;
  for (const auto& entry : std::filesystem::directory_iterator(source_path("run/cases"))) {
    if (!entry.path().filename().string().starts_with("paper_")) continue;
    Request request = request_from(concat("-options_file '", entry.path().string(), "'"));
    Problem& problem = request.problem;
    problem.grid.cells = std::min<Index>(problem.grid.cells, 100);
    for (const double eps : request.study ? request.study->eps_values : std::vector{problem.eps}) {
      problem.eps = eps;
      auto setup = resolve(problem);
      // Near its singularity that source amplifies round-off without bound.
      if (!setup.derived.warnings.empty()) setup.problem.max_steps = 1;
      EXPECT_LT(largest_difference(solve(setup), oracle_solution(setup)), 1e-12) << entry << eps;
    }
    ++cases;
  }
  EXPECT_GE(cases, 6);
}

}  // namespace aprelax::test
