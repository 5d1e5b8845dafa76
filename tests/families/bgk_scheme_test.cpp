#include <gmock/gmock.h>

#include <cmath>
#include <numbers>
#include <random>

#include "harness/gas.hpp"
#include "time_loop/diagnostics.hpp"

// What the schemes must do with a distribution, whatever the gas.
namespace aprelax::test {
namespace {

using Cells = std::vector<PlainBgk::Values>;

/// Beyond the left end, a diffuse wall at T = 0.8; beyond the right, a specular one.
Cells between_walls(const PlainBgk& plain, Cells f) {
  const PlainBgk::Values wall = plain.maxwellian(1, 0, 0.8);
  double arriving = 0;
  double leaving = 0;
  for (int k = 0; k < plain.count; ++k) {
    arriving -= std::min(plain.v(k), 0.0) * f.front()[k];
    leaving += std::max(plain.v(k), 0.0) * wall[k];
  }
  PlainBgk::Values emitted;
  PlainBgk::Values mirrored;
  for (int k = 0; k < std::ssize(wall); ++k) {
    emitted.push_back(wall[k] * arriving / leaving);
    mirrored.push_back(f.back()[k / plain.count * plain.count + plain.count - 1 - k % plain.count]);
  }
  f.insert(f.begin(), emitted);
  f.push_back(mirrored);
  return f;
}

/// The paper's step, with nu = rho sqrt(T).
Cells plain_ap1_step(const PlainBgk& plain, const Cells& before, const Setup& setup,
                     const std::function<double(double x)>& eps) {
  const Cells old = between_walls(plain, before);
  const double dt = setup.clock().dt();
  Cells cells = before;
  for (Index c = 0; c < std::ssize(cells); ++c) {
    PlainBgk::Values& f = cells[c];
    for (std::size_t k = 0; k < f.size(); ++k) {
      const double upwind = old[plain.v(k) > 0 ? c : c + 2][k];
      f[k] -= std::abs(plain.v(k)) * dt / setup.grid().dx() * (f[k] - upwind);
    }
    const auto [rho, m, energy] = plain.moments(f);
    const double nu = rho * std::sqrt((2 * energy / rho - m * m / rho / rho) / plain.dimensions);
    const PlainBgk::Values maxwellian = plain.maxwellian({rho, m, energy});
    const double stiffness = dt / eps(setup.grid().centre(c));
    const double s = setup.beta() * stiffness;
    const double share = 1 - (1 + s) * std::exp(-s) + stiffness * std::exp(-s) * nu;
    for (std::size_t k = 0; k < f.size(); ++k) f[k] -= share * (f[k] - maxwellian[k]);
  }
  return cells;
}

Cells cells_of(const GasRun& run) {
  Cells cells;
  const Fields f = run.f();
  for (Index c = 0; c < run.grid().cells; ++c) cells.push_back(column_of(f, c));
  return cells;
}

const char* const kTwoBeams =
    "-model bgk -bgk_velocities 32 -bgk_vmax 8 -ts_max_time 0.05 -initial_f "
    "'(1 + sin(2*pi*x)/2)*(exp(-(v - 1 - cos(2*pi*x)/4)^2) + exp(-2*(v + 1)^2))' ";

}  // namespace

TEST(DiscreteMaxwellians, AreExponentialsWithTheRightMomentsOnAnyGrid) {
  std::mt19937 random(5);
  std::uniform_real_distribution<double> unit;
  for (const int dimensions : {1, 3}) {
    for (const int count : {8, 9, 33, 64, 1024}) {
      const PlainBgk plain{count, 5, dimensions};
      const ModelPtr model =
          request_from(grid_options(plain) + "-riemann_left 1,0,1 -riemann_right 1,0,1")
              .problem.model.build(plain.vmax, 1);
      for (int trial = 0; trial < 60; ++trial) {
        // From a gas that two or three velocities hold, to one that the grid cuts off.
        const double coldest = 0.3 * plain.dv() * plain.dv();
        const double temperature = coldest * std::pow(2 / coldest, unit(random));
        const double u = (2 * unit(random) - 1) * (4.3 - 2 * std::sqrt(temperature));
        const double rho = std::pow(10, 24 * unit(random) - 12);
        SCOPED_TRACE(concat(grid_options(plain), rho, " ", u, " ", temperature));
        const PlainBgk::Moments wanted{rho, rho * u, rho * (u * u + dimensions * temperature) / 2};
        const StateBuffer state(3, 1);
        const RowBuffer rows(model->variable_count(), 1);
        deinterleave_rows(wanted.data(), state.rows(), 3, 1);
        model->variables.of_fields(state, rows.rows());
        std::vector<double> f(rows.row_count());
        interleave_rows(rows.rows(), f.data(), rows.row_count(), 1);
        const PlainBgk::Moments found = plain.moments(f);
        EXPECT_NEAR(found[0], wanted[0], 1e-14 * rho);
        EXPECT_NEAR(found[1], wanted[1], 1e-14 * std::sqrt(2 * rho * wanted[2]));
        EXPECT_NEAR(found[2], wanted[2], 1e-14 * wanted[2]);
        const PlainBgk::Values expected = plain.maxwellian(wanted);
        // The last digit of E leaves T in doubt by u^2 times as much.
        const double allowed = 1e-11 + 1e-15 * u * u / temperature;
        EXPECT_LT(largest_difference({f}, {expected}), allowed * std::ranges::max(expected));
        EXPECT_GE(std::ranges::min(f), 0);
      }
    }
  }
}

TEST(BgkSchemes, Ap1AgreesWithAPlainScalarSolver) {
  for (const PlainBgk& plain : {PlainBgk{8, 3.5, 1}, {17, 5, 3}, {64, 8, 1}, {40, 8, 3}}) {
    for (const bool varies : {false, true}) {
      GasRun run(concat(grid_options(plain), "-bgk_frequency 'rho*sqrt(T)' -eps 0.01 ",
                        varies ? "-eps_profile 'eps*1e3^(2*x - 1)' " : "",
                        "-riemann_left 1,0.3,1 -riemann_right 0.25,-0.2,0.7 -bgk_wall_left 0.8 "
                        "-bc_right wall -da_grid_x 20 -ts_max_time 0.2"));
      const auto& setup = run.simulation.setup();
      Cells cells(10, plain.maxwellian(1, 0.3, 1));
      cells.resize(20, plain.maxwellian(0.25, -0.2, 0.7));
      for (Index step = 0; step < setup.clock().steps; ++step) {
        cells = plain_ap1_step(plain, cells, setup, [&](double x) {
          return varies ? 0.01 * std::pow(1e3, 2 * x - 1) : 0.01;
        });
      }
      EXPECT_LT(largest_difference(cells_of(run.finish()), cells), 1e-10) << grid_options(plain);
    }
  }
}

TEST(BgkSchemes, KeepTheirOrderOnTwoBeamsForEveryDecadeOfEps) {
  for (const auto& [scheme, order] : {std::pair{"ap2", 1.85}, {"ap3", 2.8}}) {
    const std::vector<StudyRow> rows =
        study_rows(concat(kTwoBeams, "-scheme ", scheme, " -da_grid_x 40 -study_levels 3 ",
                          "-study_eps 1,1e-1,1e-2,1e-3,1e-4,1e-5,1e-6,1e-7,1e-8,0"));
    ASSERT_EQ(rows.size(), 20U);
    for (std::size_t r = 1; r < rows.size(); r += 2) {
      EXPECT_GE(std::log2(rows[r - 1].difference.errors[0] / rows[r].difference.errors[0]), order)
          << scheme << " " << rows[r].eps;
    }
  }
}

TEST(BgkSchemes, Ap1NeverRaisesTheEntropy) {
  const std::string streams =
      "-model bgk -bgk_dimensions 3 -bgk_frequency rho -riemann_left 1,2,1 "
      "-riemann_right 0.01,-1,0.5 -ts_max_time 0.2 ";
  for (const std::string& data : {streams, concat(kTwoBeams, "-ts_max_time 0.3 ")}) {
    for (const char* eps : {"inf", "1", "1e-2", "1e-3 -eps_profile eps/x^4", "1e-6", "0"}) {
      GasRun run(concat(data, "-da_grid_x 40 -eps ", eps));
      const auto entropy = [&] { return std::stod(diagnostics_row(run.simulation).back()); };
      const double first = entropy();
      double last = first;
      while (run.simulation.step() < run.simulation.setup().last_step()) {
        run.simulation.advance(1);
        const double before = std::exchange(last, entropy());
        ASSERT_LE(last, before + 1e-14) << data << eps;
      }
      EXPECT_LT(last, first - 1e-3);
    }
  }
}

TEST(BgkSchemes, MeasureTheEntropyOfAMaxwellian) {
  for (const int dimensions : {1, 3}) {
    GasRun run(grid_options({64, 12, dimensions}) + "-initial_rho 2 -initial_u 1 -initial_T 1.5");
    const double exact = 2 * (std::log(2) - dimensions * (std::log(3 * std::numbers::pi) + 1) / 2);
    EXPECT_NEAR(std::stod(diagnostics_row(run.simulation).back()), exact, 1e-12);
  }
}

TEST(BgkSchemes, KeepFPositiveAndConserveBesideAVacuumAndAtWalls) {
  for (const char* scheme : {"ap1", "ap2", "ap3", "explicit"}) {
    for (const char* eps : {"inf", "3e-3", "3e-4", "0"}) {
      if (scheme == std::string("explicit") && eps == std::string("0")) continue;
      for (const char* ends : {"-bc periodic", "-bgk_dimensions 3 -bc wall -bgk_wall_left 2"}) {
        const std::string options = concat(
            "-model bgk -bgk_velocities 24 -bgk_vmax 9 -riemann_left 1,-2,1 "
            "-riemann_right 1e-10,2,0.5 -da_grid_x 30 -ts_max_time 0.1 -scheme ",
            scheme, " -eps ", eps, " ", ends);
        SCOPED_TRACE(options);
        GasRun run(options);
        const std::vector<double> before = conserved_totals(run.simulation);
        while (run.simulation.step() < run.simulation.setup().last_step()) {
          run.simulation.advance(1);
          const Fields state = gather(run.simulation);
          const Fields f = run.f();
          // The mean over two Gauss points may round a 0 down.
          const double rounding = scheme == std::string("ap3") ? 1e-15 : 0;
          for (Index c = 0; c < run.grid().cells; ++c)
            ASSERT_GE(std::ranges::min(column_of(f, c)), -rounding * state[0][c]) << c;
          ASSERT_GT(std::ranges::min(run.derived()[1]), 0);
        }
        const std::vector<double> after = conserved_totals(run.simulation);
        const int conserved = run.simulation.setup().problem.boundaries.periodic() ? 3 : 1;
        for (int k = 0; k < conserved; ++k) EXPECT_NEAR(after[k], before[k], 1e-13);
      }
    }
  }
}

TEST(BgkSchemes, LeaveAnEquilibriumAloneAtEveryKindOfEnd) {
  for (const char* scheme : {"ap1", "ap2", "ap3", "explicit"}) {
    for (const char* ends :
         {"-bc wall", "-bgk_wall_left 1.5 -bgk_wall_right 1.5", "-bc fixed -initial_u 1",
          "-inflow_left_rho 2 -inflow_left_u 1 -inflow_right_T 1.5 -initial_u 1"}) {
      GasRun run(concat(grid_options({16, 7, 3}), "-initial_rho 2 -initial_u 0 -initial_T 1.5 ",
                        ends, " -da_grid_x 12 -ts_max_time 0.3 -scheme ", scheme));
      const Fields before = run.f();
      EXPECT_LT(largest_difference(run.finish().f(), before), 1e-11) << scheme << " " << ends;
    }
  }
}

TEST(VelocityGrids, ThatAreTooPoorGetAWarningWhoseAdviceCuresThem) {
  const std::string gas = "-model bgk -bc outflow -ts_max_time 0.1 -eps 1e-3 -da_grid_x 64 ";
  // The last is wide enough for the data, but not for the gas between the colliding streams.
  for (const auto& [options, fault] :
       {std::pair{"-riemann_left 1,0,1 -riemann_right 1,0,4 -bgk_vmax 6", "too narrow"},
        {"-riemann_left 1,0,1 -riemann_right 1,0,0.012", "too coarse"},
        {"-riemann_left 1,3,1 -riemann_right 1,-3,1 -bgk_vmax 9", "at t = "}}) {
    const std::vector<std::string> warnings = warnings_of(gas + options);
    ASSERT_EQ(warnings.size(), 1U) << options;
    EXPECT_THAT(warnings[0], testing::HasSubstr(fault));
    const RunSummary summary = run(setup_from(gas + options), {}, self(), {});
    const std::string last =
        setup_from(gas + options).model->outputs.shortfall(summary.needed.grid);
    EXPECT_THAT(warnings_of(concat(gas, options, last.substr(last.find(" -bgk_vmax")))),
                testing::IsEmpty());
  }
  EXPECT_THAT(warnings_of(gas + "-riemann_left 1,3,1 -riemann_right 1,-3,1"), testing::IsEmpty());
  EXPECT_THAT(warnings_of(gas + "-initial_f 'exp(-99*(v - 3)^2) + exp(-99*(v + 3)^2)'"),
              testing::Contains(testing::HasSubstr("too coarse or too narrow for -initial_f")));
}

TEST(VelocityGrids, ReachANarrowBeamAndAShockInThinGas) {
  const Fields beam = solve(
      "-model bgk -initial_f 'exp(-v^2/2) + (abs(x - 0.5) < 0.005)*exp(-(v - 12)^2/2)' "
      "-eps inf -ts_max_time 0 -da_grid_x 400");
  EXPECT_NEAR(beam[0][200], 2 * std::sqrt(2 * std::numbers::pi), 1e-6);
  // The shock runs at about 3, so the gas that the wall stops has a T of over 9.
  EXPECT_GT(setup_from("-model bgk -bgk_dimensions 3 -riemann_left 1,0,1 -riemann_right 1e-5,0,1 "
                       "-bc_left outflow -bc_right wall -ts_max_time 0.12 -eps 0")
                .derived.speed_bound.value,
            15);
}

TEST(BgkInput, APlainWallOnTheCommandLineReplacesADiffuseOne) {
  GasRun run(concat("-options_file '", source_path("run/cases/bgk_heat_flow.opts"),
                    "' -ts_max_time 0.1 -initial_T 3 -bc wall"));
  const double energy = conserved_totals(run.simulation)[2];
  EXPECT_NEAR(conserved_totals(run.finish().simulation)[2], energy, 1e-13);
}

TEST(BgkInput, ThatCannotWorkIsRefused) {
  const std::string gas = "-model bgk -riemann_left 1,0,1 -riemann_right 1,0,2 ";
  for (const auto& [options, words] : std::vector<std::pair<std::string, std::string>>{
           {gas + "-bgk_vmax 2", "too wide for them; set -bgk_vmax 8.49"},
           {gas + "-bgk_vmax 100 -bgk_velocities 16", "too cold for their spacing"},
           {gas + "-bgk_vmax 9 -bc wall -bgk_wall_left 100", "T = 100"},
           {gas + "-bgk_vmax 9 -inflow_left_u 20*t", "cannot hold the Maxwellian"},
           {gas + "-bgk_velocities 1025", "-bgk_velocities"},
           {gas + "-bgk_dimensions 2", "must be 1 or 3"},
           {gas + "-bgk_frequency 1.5-T", "is negative"},
           {gas + "-bgk_frequency x", "-bgk_frequency"},
           {gas + "-scheme ts", "dense Jacobian"},
           {gas + "-source_m rho", "-scheme limit"},
           {gas + "-bgk_wall_left 1", "periodic needs both ends"},
           {gas + "-bgk_wall_left 1 -bc_left fixed", "contradicts -bc_left fixed"},
           {gas + "-bgk_wall_left 1 -inflow_left_T 1", "contradicts -inflow_left_T"},
           {gas + "-riemann_right 1,0,-1", "T must be positive"},
           {gas + "-initial_f 1", "contradicts"},
           {"-model bgk -initial_rho 1 -initial_m 0 -initial_E 1", "rho, u, T"},
           {"-model bgk -initial_f 1/(1+v^2)", "must fall off"},
           {"-model bgk -initial_f v*exp(-v^2)", "is negative"},
           {"-model bgk -initial_f exp(-v^2) -bgk_dimensions 3", "-bgk_dimensions 1"}}) {
    EXPECT_THAT(failure_of([&, &text = options] { setup_from(text); }),
                testing::AllOf(testing::StartsWith("2: "), testing::HasSubstr(words)));
  }
}

}  // namespace aprelax::test
