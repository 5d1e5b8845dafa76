#include "harness/program.hpp"
#include "harness/solve.hpp"

namespace aprelax::test {

using Equilibria = Program;

TEST_F(Equilibria, AreInNewFilesAndInResumedOldOnes) {
  ASSERT_EQ(shell(concat("cp '", source_path("tests/data/format_1"), "'/* .")).status, 0);
  const std::string options =
      Table(source_path("tests/data/state_3_broadwell_riemann.csv")).options;
  succeed(options + " -output new.h5");
  succeed(options + " -checkpoint run.h5 -resume -output output.h5", 2);
  for (const char* name : {"new.h5", "output.h5"}) {
    const std::vector<double> m = read_dataset(folder / name, "m");
    std::vector<double> expected = read_dataset(folder / name, "rho");
    for (std::size_t c = 0; c < m.size(); ++c)
      expected[c] = (expected[c] + m[c] * m[c] / expected[c]) / 2;
    EXPECT_LT(largest_difference({read_dataset(folder / name, "equilibrium/z")}, {expected}), 1e-15)
        << name;
  }
}

}  // namespace aprelax::test
