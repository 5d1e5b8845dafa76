#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "harness/program.hpp"
#include "harness/solve.hpp"

namespace aprelax::test {

using InitialFiles = Program;

TEST_F(InitialFiles, AnOutputFileContinuesItsProblem) {
  const std::string options =
      "-jinxin_equilibrium 'c*u^3' -constant_c 0.5 -initial_u 'sin(x)' -domain -1,2 "
      "-bc fixed -bc_right outflow -eps 0.1 -da_grid_x 61 ";
  succeed(options + "-bc_left outflow -ts_dt 0.01 -ts_max_time 1 -output whole.h5");
  succeed(options + "-bc_left outflow -ts_dt 0.01 -ts_max_time 0.4 -output first.h5");
  succeed("-initial_file first.h5 -ts_dt 0.01 -output second.h5 -output_interval 0.25", 3);
  const Output second(folder / "second.h5");
  EXPECT_THAT(second.time, testing::ElementsAre(0.4, 0.5, 0.75, 1));
  EXPECT_TRUE(same_bits(second.snapshots.front(), Output(folder / "first.h5").snapshots.back()));
  EXPECT_LT(
      largest_difference(second.snapshots.back(), Output(folder / "whole.h5").snapshots.back()),
      1e-14);
  expect_failure(run("-initial_file whole.h5"), 2, "give a later -ts_max_time");
  expect_failure(run("-initial_file first.h5 -model broadwell", 2), 2, "no field rho");
  expect_failure(run("-initial_file first.h5 -problem broadwell_smooth"), 2, "no field rho");
  for (const char* change : {"-constant_c 3", "-jinxin_relaxation '2*(v - c*u^3)'"}) {
    EXPECT_THAT(succeed(concat("-initial_file first.h5 -dry_run ", change)).out,
                testing::HasSubstr("(from the data)"));
  }
  expect_failure(run("-initial_file first.h5 -output ./first.h5 -overwrite"), 2, "the same file");
}

TEST_F(InitialFiles, ServeStudiesOnAnyRanks) {
  write_file(folder / "t.txt", "rho m\n1 0\n2 0.5\n1.5 0\n");
  const std::string options =
      "-model broadwell -initial_file t.txt -da_grid_x 300 -study_levels 3 -beta 3 -study_output ";
  succeed(options + "a.csv");
  succeed(options + "b.csv", 3);
  EXPECT_EQ(Table(folder / "a.csv")["error_l1"], Table(folder / "b.csv")["error_l1"]);
  EXPECT_GT(Table(folder / "a.csv")["order_l1"][1], 0.5);
}

TEST_F(InitialFiles, OfPointValuesGiveTheStudyOfTheirFormula) {
  std::string text = "x,u\n";
  for (int i = 0; i <= 100; ++i) {
    text +=
        concat(i / 100.0, ",", exact_text(0.2 + 0.1 * std::sin(std::numbers::pi * i / 50)), "\n");
  }
  write_file(folder / "t.csv", text);
  const std::string study =
      "-model jinxin -scheme ap3 -eps 0 -jinxin_a 1 -da_grid_x 70 -study_levels 3 -ts_max_time "
      "0.2 ";
  succeed(study + "-initial_u '0.2 + 0.1*sin(2*pi*x)' -study_output formula.csv");
  succeed(study + "-initial_file t.csv -initial_points -study_output one.csv");
  succeed(study + "-initial_file t.csv -initial_points -study_output three.csv", 3);
  const auto errors = Table(folder / "one.csv")["error_l1"];
  EXPECT_EQ(Table(folder / "three.csv")["error_l1"], errors);
  EXPECT_NEAR(errors.back() / Table(folder / "formula.csv")["error_l1"].back(), 1, 1e-3);
}

TEST_F(InitialFiles, AndFormulasAreRepeatedByTheStoredOptions) {
  write_file(folder / "it's #1 \"a\".csv", "x,u\n0.5,1\n1.5,0.25\n");
  for (const char* options :
       {"-model jinxin -da_grid_x 5 -initial_file it*.csv",
        "-model jinxin -da_grid_x 5 -initial_file it*.csv -initial_points",
        "-model jinxin -initial_u 'np.where((x > 0.2) & ~(x > 0.4), x % 0.1, x*log(x))'",
        "-problem jinxin_riemann -jinxin_relaxation '-k*(u**2 - v)' "
        "-constant_K 2 -initial_v '-x*eps + u^2'"}) {
    succeed(concat(options, " -overwrite -output a.h5"));
    write_file(folder / "again.opts", Output(folder / "a.h5").texts.at("options"));
    succeed("-options_file again.opts -overwrite -output b.h5", 2);
    EXPECT_TRUE(read_file(folder / "a.h5") == read_file(folder / "b.h5")) << options;
  }
}

}  // namespace aprelax::test
