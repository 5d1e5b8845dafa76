#include <cmath>
#include <numbers>

#include "harness/jobs.hpp"
#include "harness/solve.hpp"

namespace aprelax::test {
namespace {

const char* const kGas =
    "-model bgk -bgk_velocities 24 -bgk_dimensions 3 -riemann_left 1,0,1 -riemann_right "
    "0.5,0.3,0.8 "
    "-bgk_wall_left 1.2 -bc_right wall -eps 0.1 -da_grid_x 50 -bgk_vmax 8 ";

}  // namespace

using GasFiles = Jobs;

TEST_F(GasFiles, HoldTheMomentsAndOnRequestTheDistribution) {
  succeed(concat(kGas,
                 "-ts_max_time 0.1 -output_times 0.0333 -output o.h5 -output_distribution "
                 "-define_Mach 'u/sqrt(5*T/3)'"),
          3);
  const auto read = [&](const char* name) { return read_dataset(folder / "o.h5", name); };
  const std::vector<double> v = read("v");
  const std::vector<double> f = read("f");
  const std::vector<double> across = read("transverse_energy");
  ASSERT_EQ(v.size(), 24U);
  ASSERT_EQ(f.size(), 3U * 24 * 50);
  EXPECT_NEAR(f[12 * std::size_t{50}],
              std::exp(-v[12] * v[12] / 2) / std::sqrt(2 * std::numbers::pi), 1e-12);
  std::map<std::string, std::vector<double>> expected;
  for (std::size_t point = 0; point < 150; ++point) {
    const auto sum = [&](const std::vector<double>& values, double centre, int power) {
      double total = 0;
      for (std::size_t k = 0; k < 24; ++k)
        total += std::pow(v[k] - centre, power) * values[(point / 50 * 24 + k) * 50 + point % 50];
      return total * (v[1] - v[0]);
    };
    const double rho = sum(f, 0, 0);
    const double u = sum(f, 0, 1) / rho;
    const double p = (sum(f, u, 2) + 2 * sum(across, 0, 0)) / 3;
    for (const auto& [name, value] :
         std::map<std::string, double>{{"rho", rho},
                                       {"m", rho * u},
                                       {"E", (rho * u * u + 3 * p) / 2},
                                       {"derived/u", u},
                                       {"derived/p", p},
                                       {"derived/T", p / rho},
                                       {"derived/Mach", u / std::sqrt(5 * p / rho / 3)},
                                       {"derived/heat_flux", sum(f, u, 3) / 2 + sum(across, u, 1)}})
      expected[name].push_back(value);
  }
  for (const auto& [name, values] : expected)
    EXPECT_THAT(read(name.c_str()), testing::Pointwise(testing::DoubleNear(1e-13), values)) << name;
}

/// In free flight, the wall is hit by the gas at rest until its own particles come back.
TEST_F(GasFiles, HoldTheLoadsOnTheWalls) {
  const std::string out =
      succeed(
          "-model bgk -bgk_dimensions 3 -bgk_grid half_range -bgk_velocities 32 -eps inf -scheme "
          "ap2 "
          "-initial_rho 1 -initial_u 0 -initial_T 1 -bgk_wall_left 1+t -bgk_wall_velocity_left 0.5 "
          "-bc_right wall -ts_max_time 0.05 -output_times 0.0123 -output o.h5 -output_distribution "
          "-diagnostics d.csv",
          3)
          .out;
  const double hits = 1 / std::sqrt(2 * std::numbers::pi);
  const auto read = [&](const char* name) { return read_dataset(folder / "o.h5", name); };
  const auto near = [](const std::vector<double>& values) {
    return testing::Pointwise(testing::DoubleNear(1e-6), values);
  };
  EXPECT_THAT(read("walls/left/heat_flux"),
              near({-0.125 * hits, (0.0246 - 0.125) * hits, (0.1 - 0.125) * hits}));
  EXPECT_THAT(read("walls/left/shear_stress"), near(std::vector(3, hits / 2)));
  EXPECT_THAT(read("walls/right/pressure"), near({1, 1, 1}));
  const Table rows(folder / "d.csv");
  EXPECT_EQ(rows.names.back(), "wall_right_heat_flux");
  EXPECT_EQ(rows["wall_left_heat_flux"].back(), read("walls/left/heat_flux").back());
  EXPECT_THAT(out, testing::ContainsRegex("wall +left, pressure 1.01234.*shear_stress 0.19947"));

  const std::vector<double> weights = read("v_weights");
  const std::vector<double> along = read("tangential_momentum");
  double momentum = 0;
  for (std::size_t k = 0; k < 32; ++k) momentum += weights[k] * along[(64 + k) * 100];
  EXPECT_NEAR(momentum, read("mw")[200], 1e-14);
  EXPECT_NEAR(momentum, read("rho")[200] * read("derived/w")[200], 1e-14);
}

TEST_F(GasFiles, LetAGasBeginToSlideAndKeepItSliding) {
  const std::string step = " -output_distribution -ts_dt 1/1024 -ts_max_time ";
  const std::string wall = " -bgk_prandtl 2/3 -bgk_wall_velocity_left 'max(t - 0.125, 0)'";
  succeed(kGas + wall + step + "0.25 -output whole.h5");
  succeed(kGas + step + "0.125 -bgk_prandtl 2/3 -output a.h5");
  succeed("-initial_file a.h5 -output b.h5" + wall + step + "0.1875");
  succeed("-initial_file b.h5 -output c.h5" + step + "0.25");
  const Fields found = Output(folder / "c.h5").snapshots.back();
  ASSERT_EQ(found.size(), 4U);
  EXPECT_GT(found[3][0], 1e-2);
  EXPECT_LT(largest_difference(found, Output(folder / "whole.h5").snapshots.back()), 1e-12);
}

TEST_F(GasFiles, AreTheSameAfterAResumeOnOtherRanks) {
  const std::string job =
      concat(kGas, "-scheme ap3 -ts_max_time 0.1 -output_interval 0.013 -output_distribution");
  succeed(job + run_files("whole"));
  succeed(job + run_files("cut") + " -ts_max_steps 77", 3);
  succeed(job + run_files("cut"), 2);
  EXPECT_TRUE(read_file(folder / "cut/o.h5") == read_file(folder / "whole/o.h5"));
  EXPECT_EQ(Table(folder / "cut/d.csv")["entropy"], Table(folder / "whole/d.csv")["entropy"]);
}

TEST_F(GasFiles, ContinueFromTheirDistributionOrSayThatTheyCannot) {
  const std::string step = " -ts_dt 1/1024 -ts_max_time ";
  succeed(kGas + step + "0.25 -output whole.h5");
  succeed(kGas + step + "0.125 -output half.h5 -output_distribution");
  succeed(kGas + step + "0.125 -output plain.h5");
  EXPECT_EQ(succeed("-initial_file half.h5 -output rest.h5" + step + "0.25", 2).err, "");
  EXPECT_EQ(Output(folder / "rest.h5").snapshots.back(),
            Output(folder / "whole.h5").snapshots.back());
  EXPECT_THAT(succeed("-initial_file plain.h5 -ts_max_time 0.13").err,
              testing::HasSubstr("without -output_distribution"));
  EXPECT_THAT(succeed("-initial_file half.h5 -ts_max_time 0.13 -bgk_velocities 32").err,
              testing::HasSubstr("another velocity grid"));
}

}  // namespace aprelax::test
