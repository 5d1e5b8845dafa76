#include <gmock/gmock.h>

#include "harness/program.hpp"
#include "harness/solve.hpp"

namespace aprelax::test {

using Diagnostics = Program;

TEST_F(Diagnostics, DescribeTheRiemannData) {
  succeed("-problem broadwell_riemann -diagnostics d.csv -diagnostics_interval 0.125", 2);
  const Table table(folder / "d.csv");
  EXPECT_EQ(join(table.names, ","),
            "step,time,total_rho,min_rho,max_rho,distance_rho,total_m,min_m,max_m,distance_m,"
            "total_z,min_z,max_z,distance_z,tv,deviation");
  EXPECT_THAT(table["step"], testing::ElementsAre(0, 7, 14, 21, 28));
  EXPECT_THAT(table["total_rho"], testing::Each(testing::DoubleNear(1.25, 1e-15)));
  // (f+, f-, f0) jumps from (1/2, 1/2, 0) to (1/16, 1/16, 1/16), and z - A = 1/2 on the left.
  const std::map<std::string, double> first{{"min_rho", 0.25},      {"max_rho", 1},
                                            {"distance_rho", 0.75}, {"total_z", 1.125},
                                            {"tv", 0.9375},         {"deviation", 0.5}};
  for (const auto& [name, value] : first) EXPECT_NEAR(table[name][0], value, 1e-15) << name;

  succeed("-problem broadwell_riemann -bc periodic -diagnostics p.csv");
  EXPECT_EQ(Table(folder / "p.csv")["tv"][0], 1.875);
}

TEST_F(Diagnostics, DependOnNoRankCountAndChangeNoResult) {
  const std::string options = "-problem jinxin_smooth -da_grid_x 4001 -overwrite -output ";
  succeed(options + "plain.h5");
  succeed(options + "a.h5 -diagnostics a.csv");
  succeed(options + "b.h5 -diagnostics b.csv", 3);
  EXPECT_EQ(Table(folder / "a.csv").rows(), 201U);
  EXPECT_EQ(read_file(folder / "a.csv"), read_file(folder / "b.csv"));
  EXPECT_TRUE(read_file(folder / "plain.h5") == read_file(folder / "b.h5"));
}

}  // namespace aprelax::test
