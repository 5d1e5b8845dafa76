#include <gmock/gmock.h>

#include "harness/gas.hpp"
#include "harness/shakhov_oracle.hpp"
#include "time_loop/diagnostics.hpp"

// Shakhov's model, and motion along the walls, away from any wall.
namespace aprelax::test {
namespace {

enum Quantity { kU, kTemperature, kP, kHeatFlux, kW, kShearStress };

const char* const kSpace = "-model bgk -bgk_dimensions 3 ";

/// The multiple of sin(2 pi x + phase) in these values.
double amplitude(const std::vector<double>& values, const Grid& grid, double phase = 0) {
  double sum = 0;
  for (Index c = 0; c < grid.cells; ++c)
    sum += 2 * grid.dx() * values[c] * std::sin(2 * std::numbers::pi * grid.centre(c) + phase);
  return sum;
}

}  // namespace

// A force too small to matter makes ap1 take backward Euler, as the oracle does.
TEST(ShakhovsModel, AgreesWithASolverOfAllThreeVelocities) {
  const FullGas full(20, 8);
  for (const double prandtl : {2.0 / 3, 1.0}) {
    GasRun run(concat(kSpace, "-bgk_velocities 20 -bgk_vmax 8 -bgk_force_tangential 1e-30 ",
                      "-riemann_left 1,0.2,1,0.9 -riemann_right 0.7,-0.1,1.2,0.3 -da_grid_x 6 "
                      "-eps 0.2 -ts_max_time 0.3 -bgk_prandtl ",
                      exact_text(prandtl)));
    std::vector<FullGas::Cell> cells(3, full.target({1, {0.2, 0.9, 0}, 1}));
    cells.resize(6, full.target({0.7, {-0.1, 0.3, 0}, 1.2}));
    const Clock clock = run.simulation.clock();
    for (Index step = 0; step < clock.steps; ++step)
      cells = full.step(cells, 6 * clock.dt(), clock.dt() / 0.2, prandtl);
    const Fields found = run.finish().derived();
    for (std::size_t c = 0; c < cells.size(); ++c) {
      const auto [rho, u, temperature, heat_flux, stress] = full.moments(cells[c]);
      EXPECT_THAT(column_of(found, c),
                  testing::Pointwise(testing::DoubleNear(1e-6),
                                     std::vector{u[0], temperature, rho * temperature, heat_flux[0],
                                                 u[1], stress}))
          << prandtl;
    }
  }
}

// Shear decays at the rate k^2 eps / nu, and entropy at 1 / Pr times that.
TEST(ShakhovsModel, HasTheCoefficientsOfNavierAndStokesOnAMeshThatDoesNotResolveEps) {
  const std::string gas = concat(kSpace, "-bgk_velocities 20 -bgk_prandtl 2/3 -eps 1e-4 ",
                                 "-scheme ap2 -da_grid_x 160 -ts_max_time 1 -initial_u 0 ",
                                 "-define_s '1e-3*sin(2*pi*x)' ");
  const double rate = 4 * std::numbers::pi * std::numbers::pi * 1e-4;
  GasRun shear(gas + "-initial_rho 1 -initial_T 1 -initial_w s");
  const double first = amplitude(shear.derived()[kW], shear.grid());
  EXPECT_NEAR(std::log(first / amplitude(shear.finish().derived()[kW], shear.grid())) / rate, 1,
              0.02);

  GasRun heat(gas + "-initial_rho '1/(1 + s)' -initial_T 1+s");
  const auto entropy = [&] {
    const Fields state = heat.derived();
    return 2.5 * amplitude(state[kTemperature], heat.grid()) - amplitude(state[kP], heat.grid());
  };
  const double before = entropy();
  heat.finish();
  EXPECT_NEAR(std::log(before / entropy()) / rate, 1.5, 0.03);
}

// In a periodic gas, a force only adds G t to every particle's velocity.
TEST(TangentialForce, IsAnAcceleratedFrameToTheSchemesOrder) {
  for (const auto& [scheme, order] : {std::pair{"ap1", 0.9}, {"ap2", 1.8}, {"ap3", 2.8}}) {
    for (const char* eps : {"inf", "0.05", "1e-5"}) {
      const auto miss = [&, name = scheme](int cells) {
        const std::string gas =
            concat(kSpace, "-bgk_velocities 16 -bgk_prandtl 2/3 -define_s 'sin(2*pi*x)' ",
                   "-initial_rho 1+s/5 -initial_u 0 -initial_T 1 -initial_w s/3 -bgk_vmax 6.5 "
                   "-ts_max_time 0.1 -eps ",
                   eps, " -scheme ", name, " -da_grid_x ", cells, " -bgk_force_tangential ");
        Fields expected = GasRun(gas + "1e-30").finish().derived();
        for (double& w : expected[kW]) w += 0.5;
        return l1_difference(GasRun(gas + "5").finish().derived(), expected, 1.0 / cells);
      };
      const double fine = miss(128);
      EXPECT_TRUE(fine < 1e-9 || std::log2(miss(64) / fine) > order)
          << scheme << " " << eps << ": " << miss(64) << " " << fine;
    }
  }
}

TEST(KineticVariants, ConserveAndStayPositiveInViolentFlows) {
  for (const char* variant : {"-bgk_prandtl 2/3", "-bgk_prandtl 2/3 -bgk_grid half_range",
                              "-bgk_force_tangential 0 -bgk_grid half_range",
                              "-bgk_force_tangential 0 -bgk_prandtl 2/3"}) {
    const bool slides = std::string(variant).find("force") != std::string::npos;
    for (const auto& [left, right] :
         {std::pair{"1,-2,1", "1e-10,2,0.5"}, {"1,0,0.5", "1e-4,0,5"}, {"1,4,0.5", "1,-4,0.5"}}) {
      for (const char* scheme : {"ap1", "ap2", "ap3"}) {
        for (const char* eps : {"inf", "0.1", "1e-3"}) {
          const std::string options = concat(
              kSpace, variant, " -bgk_velocities 32 -bgk_vmax 14 -da_grid_x 24 ",
              "-ts_max_time 0.05 -riemann_left ", left, slides ? ",3" : "", " -riemann_right ",
              right, slides ? ",-2" : "", " -scheme ", scheme, " -eps ", eps);
          SCOPED_TRACE(options);
          GasRun run(options);
          const std::vector<double> before = conserved_totals(run.simulation);
          EXPECT_THAT(conserved_totals(run.finish().simulation),
                      testing::Pointwise(testing::DoubleNear(1e-14 * before[2] + 1e-14), before));
          const Fields f = run.f();
          const std::vector<double> rho = gather(run.simulation)[0];
          const bool is_shakhov = options.find("prandtl") != std::string::npos;
          ASSERT_GT(std::ranges::min(rho), 0);
          for (std::size_t c = 0; c < rho.size() && !is_shakhov; ++c) {
            const std::vector<double> own = column_of(f, c);
            // The mean over two Gauss points may round a 0 down.
            ASSERT_GE(*std::min_element(own.begin(), own.begin() + 32), -1e-15 * rho[c]);
          }
          ASSERT_GT(std::ranges::min(run.derived()[kTemperature]), 0);
        }
      }
    }
  }
}

// The fluxes of high order must not leave a cell too cold for its velocities.
TEST(KineticVariants, ConserveAcrossAHypersonicShearLayer) {
  GasRun run(concat(kSpace, "-bgk_prandtl 2/3 -bgk_force_tangential 0 -bgk_velocities 48 ",
                    "-riemann_left 0.1,6.44,0.332,3.22 -riemann_right 1,5.64,1.57,-3.31 -eps 1e-4 "
                    "-bgk_grid half_range -scheme ap2 -da_grid_x 48 -ts_max_time 0.08"));
  const std::vector<double> before = conserved_totals(run.simulation);
  EXPECT_THAT(conserved_totals(run.finish().simulation),
              testing::Pointwise(testing::DoubleNear(1e-14 * before[2]), before));
}

// Here dense gas, whose f may be negative, lies beside thin gas, whose f may not.
TEST(KineticVariants, KeepTPositiveWhereTheGasTurnsThin) {
  GasRun run(concat(kSpace, "-bgk_prandtl 2/3 -bgk_force_tangential 0 -bgk_velocities 48 ",
                    "-riemann_left 1e-10,0,1.60407,-5.90218 -eps 1e-4 -bgk_grid half_range ",
                    "-riemann_right 1,1.18103,1.17458,-2.00469 -scheme ap3 -da_grid_x 48 ",
                    "-ts_max_time 0.08"));
  EXPECT_GT(std::ranges::min(run.finish().derived()[kTemperature]), 0);
}

TEST(KineticVariants, LeaveASlidingEquilibriumAlone) {
  for (const char* scheme : {"ap1", "ap2", "ap3", "explicit"}) {
    for (const char* grid : {"uniform", "half_range"}) {
      GasRun run(
          concat(kSpace, "-bgk_velocities 16 -bgk_prandtl 2/3 -bgk_grid ", grid,
                 " -initial_rho 2 -initial_u 0 -initial_T 1.5 -initial_w 3 -bgk_wall_left 1.5 "
                 "-bgk_wall_velocity_left 3 -bgk_accommodation_left 0.4 -inflow_right_rho 2 "
                 "-inflow_right_T 1.5 -inflow_right_w 3 -da_grid_x 12 -ts_max_time 0.3 -scheme ",
                 scheme));
      const Fields before = run.f();
      EXPECT_LT(largest_difference(run.finish().f(), before), 1e-10) << scheme << " " << grid;
    }
  }
}

TEST(KineticVariants, CarryTheSlidingVelocityWithTheContactInTheLimit) {
  for (const char* scheme : {"limit -da_grid_x 800", "ap2 -eps 0 -bgk_velocities 24"}) {
    GasRun run(concat(gas_case("sod"), "-bgk_force_tangential 0 -riemann_left 1,0,1,0.05 -scheme ",
                      scheme));
    const Fields gas = run.finish().derived();
    const auto at = [&](Quantity quantity, double x) {
      return gas[quantity][static_cast<Index>(run.grid().position_of(x))];
    };
    EXPECT_NEAR(at(kP, 0.53), 0.29395, 1e-3) << scheme;
    EXPECT_NEAR(at(kW, 0.53), 0.05, 1e-4) << scheme;
    EXPECT_NEAR(at(kW, 0.72), 0, 1e-4) << scheme;
  }
}

}  // namespace aprelax::test
