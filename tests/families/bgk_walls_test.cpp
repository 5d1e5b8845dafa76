#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "harness/gas.hpp"
#include "time_loop/diagnostics.hpp"

// The gas between two walls against known answers, and the warnings where it cannot give them.
namespace aprelax::test {
namespace {

using std::numbers::pi;
using testing::HasSubstr;

enum Load { kPressure, kStress, kHeat, kRightPressure, kRightStress, kRightHeat };

const char* const kPlates =
    "-model bgk -bgk_dimensions 3 -bgk_frequency rho -initial_rho 1 -initial_u 0 -initial_T 1 ";
const char* const kFreeFlight =
    "-eps inf -bgk_grid half_range -bgk_velocities 32 -da_grid_x 4 -ts_max_time 500 ";

/// Between diffuse walls at unit mean density.
double free_heat_flux(double left, double right) {
  return std::sqrt(8 / pi * left * right) * (std::sqrt(left) - std::sqrt(right));
}

/// The number that follows these words.
double figure_after(const std::string& text, const std::string& words) {
  return std::stod(text.substr(text.find(words) + words.size()));
}

}  // namespace

// The values come from a separate solver of the linearised equations.
TEST(Plates, HaveTheKnownStressFlowAndHeatFlux) {
  const std::array<std::array<double, 5>, 3> table{{{0.1, 0.9258, 2.0327, 0.9352, 0.9485},
                                                    {1, 0.6007, 1.5387, 0.6409, 0.7092},
                                                    {10, 0.1473, 2.768, 0.1758, 0.2390}}};
  for (const auto& [delta, stress, flow, heat, shakhov_heat] : table) {
    const std::string own = concat("-constant_delta ", delta, " ");
    SCOPED_TRACE(own);
    GasRun couette(gas_case("couette") + own + "-steady_tolerance 1e-8");
    const std::vector<double> sheared = couette.finish().loads();
    EXPECT_TRUE(couette.simulation.is_steady());
    EXPECT_THAT(couette.simulation.setup().derived.warnings, testing::IsEmpty());
    EXPECT_NEAR(-sheared[kStress] * std::sqrt(2 * pi) / 0.01 / stress, 1, 5e-3);
    EXPECT_NEAR(sheared[kRightStress] / sheared[kStress], 1, 1e-6);
    // The work of the walls leaves as heat.
    EXPECT_NEAR((sheared[kRightHeat] - sheared[kHeat]) / (-0.01 * sheared[kStress]), 1, 5e-3);

    GasRun poiseuille(gas_case("poiseuille") + own);
    EXPECT_NEAR(conserved_totals(poiseuille.finish().simulation)[3] * std::sqrt(2) / 1e-3 / flow, 1,
                5e-3);
    EXPECT_NEAR(poiseuille.loads()[kRightStress] - poiseuille.loads()[kStress], 1e-3, 1e-8);

    for (const auto& [prandtl, expected] : {std::pair{"1", heat}, {"2/3", shakhov_heat}}) {
      GasRun run(
          concat(kPlates, "-eps ", 1 / (delta * std::sqrt(2)), " -bgk_prandtl ", prandtl,
                 " -bgk_wall_left 1.005 -bgk_wall_right 0.995 -bgk_velocities 32 -scheme ap2 "
                 "-da_grid_x 32 -steady_tolerance 1e-7 -ts_max_time 1000"));
      const std::vector<double> loads = run.finish().loads();
      EXPECT_NEAR(loads[kHeat] / (0.01 * std::sqrt(2 / pi)) / expected, 1, 5e-3) << prandtl;
      EXPECT_NEAR(loads[kRightHeat], loads[kHeat], 1e-7) << prandtl;
    }
  }
}

TEST(Plates, HaveTheFreeMolecularFluxesOnAHalfRangeGrid) {
  for (const char* scheme : {"ap1", "ap2"}) {
    for (const double cold : {0.999, 0.5, 0.2}) {
      GasRun run(concat(kPlates, kFreeFlight, "-bgk_wall_left 1 -bgk_wall_right ", cold,
                        " -scheme ", scheme));
      const std::vector<double> loads = run.finish().loads();
      EXPECT_NEAR(loads[kHeat] / free_heat_flux(1, cold), 1, 1e-6) << scheme << cold;
      EXPECT_NEAR(loads[kRightPressure] / std::sqrt(cold), 1, 1e-6) << scheme << cold;
    }
  }
}

// Each flux of small differences has the factor a1 a2 / (a1 + a2 - a1 a2) (Kennard 1938).
TEST(Plates, PassLessWithAccommodationBelowOne) {
  for (const char* scheme : {"ap1", "ap2", "ap3"}) {
    GasRun run(concat(kPlates, kFreeFlight, "-bgk_velocities 24 -scheme ", scheme,
                      " -bgk_wall_left 1.0005 -bgk_wall_right 0.9995 -bgk_wall_velocity_left 1e-5 "
                      "-bgk_accommodation_left 0.5 -bgk_accommodation_right 0.8 -ts_max_time 300"));
    const std::vector<double> loads = run.finish().loads();
    const double factor = 0.4 / 0.9;
    EXPECT_NEAR(loads[kStress] / (factor * 1e-5 / std::sqrt(2 * pi)), 1, 5e-4) << scheme;
    EXPECT_NEAR(loads[kRightHeat] / (factor * 1e-3 * std::sqrt(2 / pi)), 1, 5e-4) << scheme;
  }
}

// Until its own particles come back, a wall in free flight is hit by the gas at rest.
TEST(Walls, FollowTheirDataInTime) {
  for (const auto& [scheme, allowed] :
       {std::pair{"ap1", 1e-5}, {"ap2", 1e-5}, {"ap3", 1e-5}, {"explicit", 1e-5}}) {
    GasRun run(concat(kPlates, "-eps inf -bgk_grid half_range -bgk_velocities 32 -da_grid_x 200 ",
                      "-bgk_wall_left '1 + sin(9*t)/2' -bgk_wall_velocity_left 3*t "
                      "-bc_right outflow -ts_max_time 0.1 -scheme ",
                      scheme));
    const std::vector<double> loads = run.finish().loads();
    ASSERT_EQ(loads.size(), 3U);
    const double hits = 1 / std::sqrt(2 * pi);
    const double temperature = 1 + std::sin(0.9) / 2;
    EXPECT_NEAR(loads[kPressure], (1 + std::sqrt(temperature)) / 2, allowed) << scheme;
    EXPECT_NEAR(loads[kStress], hits * 0.3, allowed) << scheme;
    EXPECT_NEAR(loads[kHeat], hits * (2 * (temperature - 1) - 0.09 / 2), allowed) << scheme;
  }
}

TEST(Walls, GiveTheFluxesThatChangeTheTotals) {
  GasRun run(concat(kPlates, "-bgk_velocities 24 -da_grid_x 20 -eps 0.1 -bgk_prandtl 2/3 ",
                    "-bgk_wall_left 2 -bgk_wall_velocity_left 1 -bgk_accommodation_left 0.7 "
                    "-bc_right wall -ts_max_time 0.2"));
  const double dt = run.simulation.clock().dt();
  while (!run.simulation.is_finished()) {
    const std::vector<double> loads = run.loads();
    const std::vector<double> before = conserved_totals(run.simulation);
    run.simulation.advance(1);
    const std::vector<double> after = conserved_totals(run.simulation);
    ASSERT_NEAR(after[0], before[0], 1e-14);
    ASSERT_NEAR(after[1] - before[1], dt * (loads[kPressure] - loads[kRightPressure]), 1e-14);
    ASSERT_NEAR(after[2] - before[2], dt * (loads[kHeat] + loads[kStress]), 1e-14);
    ASSERT_NEAR(after[3] - before[3], dt * loads[kStress], 1e-14);
    ASSERT_NEAR(loads[kRightHeat], 0, 1e-14);
  }
}

TEST(Walls, BalanceWhereEpsVaries) {
  GasRun run(gas_case("couette") + "-eps_profile '0.3 - x/4' -da_grid_x 16 -steady_tolerance 1e-8");
  const std::vector<double> loads = run.finish().loads();
  EXPECT_NEAR(loads[kStress] / loads[kRightStress], 1, 1e-6);
}

// In Rayleigh's problem the stress is W sqrt(viscosity / (pi t)).
TEST(KineticWarnings, SayWhenTheMeshMissesALayerAtAWall) {
  const std::string gas =
      concat(kPlates, "-bgk_velocities 16 -scheme ap2 -eps 1e-4 -bgk_wall_left 1 ",
             "-bc_right outflow -bgk_wall_velocity_left ");
  const std::string sudden = gas + "0.1 -ts_max_time 0.5 ";
  const std::vector<std::string> warnings = setup_from(sudden).derived.warnings;
  ASSERT_THAT(warnings, testing::ElementsAre(HasSubstr("the layer at a wall")));
  GasRun cured(concat(sudden, "-da_grid_x ", figure_after(warnings[0], "-da_grid_x ")));
  EXPECT_THAT(cured.simulation.setup().derived.warnings, testing::IsEmpty());
  EXPECT_NEAR(cured.finish().loads()[kStress] / (0.1 * std::sqrt(1e-4 / (pi * 0.5))), 1, 0.1);
  EXPECT_THAT(setup_from(gas + "'0.01*sin(t)' -ts_max_time 25").derived.warnings,
              testing::ElementsAre(HasSubstr("the layer at a wall")));
  EXPECT_THAT(setup_from(gas + "0 -ts_max_time 0.5").derived.warnings, testing::IsEmpty());
}

TEST(Walls, ThatAreHeatedLateKeepTheRunFromASteadyStop) {
  GasRun run(
      concat(kPlates, "-bgk_velocities 16 -da_grid_x 8 -eps 1 -steady_tolerance 1e-3 ",
             "-bgk_wall_left '1 + (abs(t - 90.01) < 0.001)' -bc_right wall -ts_max_time 200"));
  EXPECT_TRUE(run.finish().simulation.is_steady());
  EXPECT_GT(run.simulation.time(), 90.01);
}

TEST(KineticWarnings, SayWhatAp1DoesToTheFluxes) {
  const std::string plates =
      "-model bgk -bgk_dimensions 3 -bgk_velocities 24 -bgk_wall_left 1 -bgk_wall_right 1.1 "
      "-initial_rho '1.05/(1 + x/10)' -initial_u 0 -initial_T 1+x/10 -da_grid_x 40 -ts_max_time 4 ";
  for (const double eps : {1e-3, 5e-3}) {
    const std::string own = concat(plates, "-eps ", eps);
    const double fourier = -2.5 * eps * 1.05 * 0.1;
    GasRun run(own);
    const std::vector<std::string> warnings = run.simulation.setup().derived.warnings;
    ASSERT_EQ(warnings.size(), 1U);
    EXPECT_THAT(warnings[0], HasSubstr("use -scheme ap2"));
    EXPECT_NEAR(figure_after(warnings[0], "only ") / 100, run.finish().derived()[3][20] / fourier,
                0.04);

    GasRun cured(own + " -scheme ap2");
    EXPECT_THAT(cured.simulation.setup().derived.warnings, testing::IsEmpty());
    EXPECT_NEAR(cured.finish().derived()[3][20] / fourier, 1, 0.02);
    EXPECT_NEAR(figure_after(warnings[0], "about ") * cured.loads()[kHeat] / run.loads()[kHeat], 1,
                0.1);
  }
  EXPECT_THAT(setup_from(plates + "-eps 1").derived.warnings, testing::IsEmpty());
  EXPECT_THAT(setup_from(plates + "-eps 1e-7 -scheme ap2").derived.warnings,
              testing::ElementsAre(HasSubstr("set -da_grid_x 4")));

  // Without walls, only an output file has the heat flux.
  const std::string wave = "-model bgk -initial_rho '2 + sin(2*pi*x)' -initial_u 0 -initial_T 1 ";
  EXPECT_THAT(setup_from(wave + "-eps 1e-3 -output o.h5").derived.warnings,
              testing::ElementsAre(HasSubstr("use -scheme ap2")));
  for (const char* sound : {"-eps 1e-3", "-eps 0.1 -output o.h5", "-eps 0 -output o.h5"})
    EXPECT_THAT(setup_from(wave + sound).derived.warnings, testing::IsEmpty()) << sound;
}

TEST(KineticWarnings, SayWhatAUniformGridDoesAtAColdWall) {
  const std::string cold = concat(kPlates, "-initial_T 0.16 -eps inf -bgk_wall_left 1 ",
                                  "-bgk_wall_right 0.025 -da_grid_x 4 -ts_max_time 600 ");
  GasRun run(cold);
  const std::vector<std::string> warnings = run.simulation.setup().derived.warnings;
  ASSERT_THAT(warnings, testing::ElementsAre(HasSubstr("set -bgk_grid half_range")));
  EXPECT_NEAR(figure_after(warnings[0], "about ") / 100,
              run.finish().loads()[kHeat] / free_heat_flux(1, 0.025) - 1, 0.01);
  EXPECT_THAT(
      setup_from(cold + "-bgk_wall_right 2 -initial_T 1 -bgk_velocities 65").derived.warnings,
      testing::ElementsAre(HasSubstr("set an even -bgk_velocities")));
  GasRun cured(cold + "-bgk_grid half_range");
  EXPECT_THAT(cured.simulation.setup().derived.warnings, testing::IsEmpty());
  EXPECT_NEAR(cured.finish().loads()[kHeat] / free_heat_flux(1, 0.025), 1, 1e-5);

  EXPECT_THAT(setup_from(gas_case("poiseuille") +
                         "-constant_delta 0.1 -bgk_grid uniform -bgk_velocities 64")
                  .derived.warnings,
              testing::ElementsAre(HasSubstr("the flow along the walls is off by about")));
}

// This f has rho = 1 and E = 1/6.
TEST(KineticWarnings, GiveTrueFiguresForAHeavyTail) {
  const std::string gas = "-model bgk -initial_f '8/(3*pi)/(1 + v^2)^3' -ts_max_time 0 ";
  const auto miss = [&](const std::string& more) {
    const Fields fields = solve(gas + more);
    return std::max(std::abs(fields[0][0] - 1), std::abs(6 * fields[2][0] - 1));
  };
  EXPECT_LT(miss(""), 1e-3);
  for (const std::string grid : {"", "-bgk_velocities 24", "-bgk_vmax 30"}) {
    const std::vector<std::string> warnings = setup_from(gas + grid).derived.warnings;
    ASSERT_EQ(warnings.size(), 1U) << grid;
    if (!grid.empty()) {
      EXPECT_NEAR(figure_after(warnings[0], "off by ") / 100 / miss(grid), 1, 0.05) << grid;
    }
    const std::string advice = warnings[0].substr(warnings[0].find("-bgk_vmax"));
    EXPECT_THAT(setup_from(gas + advice).derived.warnings, testing::IsEmpty()) << advice;
  }
}

// The figures are those of tests/reference/shakhov_shock.py on 1000 cells. An f that is kept
// positive misses the heat fluxes by 1.6% and 6%.
TEST(GasGallery, HasTheArgonShocksOfAnotherSolver) {
  for (const auto& [more, slope, heat_flux] :
       {std::tuple{"", 0.2804, 6.637},
        {"-constant_Mach 8 -bgk_velocities 72 -ts_max_time 20", 0.2142, 163.95}}) {
    GasRun run(gas_case("argon_shock") + more);
    EXPECT_THAT(run.simulation.setup().derived.warnings, testing::IsEmpty());
    const double jump = gather(run.simulation)[0].back() - 1;
    const std::vector<double> rho = gather(run.finish().simulation)[0];
    double steepest = 0;
    for (Index c = 1; c < run.grid().cells; ++c)
      steepest = std::max(steepest, (rho[c] - rho[c - 1]) / run.grid().dx());
    EXPECT_NEAR(steepest / jump / slope, 1, 0.015) << more;
    EXPECT_NEAR(-std::ranges::min(run.derived()[3]) / heat_flux, 1, 3e-3) << more;
  }
}

TEST(BgkInput, AboutWallsThatCannotWorkIsRefused) {
  const std::string walls = concat(kPlates, "-bgk_wall_left 1 -bgk_wall_right 1 ");
  for (const auto& [options, words] : std::vector<std::pair<std::string, std::string>>{
           {"-bgk_dimensions 1 -bgk_prandtl 2/3", "-bgk_prandtl needs -bgk_dimensions 3"},
           {"-bgk_dimensions 1 -initial_w x", "-initial_w needs -bgk_dimensions 3"},
           {"-bgk_dimensions 1 -bgk_force_tangential 1", "needs -bgk_dimensions 3"},
           {"-bgk_prandtl 0", "-bgk_prandtl"},
           {"-bgk_wall_left 0", "-bgk_wall_left must be positive, not 0"},
           {"-bgk_wall_left 1-2*t", "at t = 0.5"},
           {"-bgk_wall_left 1+x", "-bgk_wall_left"},
           {"-bgk_wall_velocity_right 1/t", "must be finite"},
           {"-bgk_accommodation_left 1.5", "from 0 to 1"},
           {"-bgk_grid half_range -bgk_velocities 33", "must be even"},
           {"-bgk_force_tangential 1 -scheme explicit", "needs -scheme ap1"},
           {"-bgk_force_tangential 1 -scheme limit", "-source_mw"},
           {"-initial_w 1 -constant_w 2", "a quantity of the gas"}}) {
    EXPECT_THAT(failure_of([&, &text = options] { setup_from(walls + text); }),
                testing::AllOf(testing::StartsWith("2: "), HasSubstr(words)));
  }
  EXPECT_THAT(failure_of([] { setup_from(concat(kPlates, "-bc wall -bgk_wall_velocity_left 1")); }),
              HasSubstr("needs a diffuse wall"));
}

}  // namespace aprelax::test
