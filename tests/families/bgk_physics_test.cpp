#include <gmock/gmock.h>

#include <cmath>
#include <complex>
#include <numbers>

#include "harness/gas.hpp"

// The BGK equation against known answers.
namespace aprelax::test {
namespace {

constexpr double kWavenumber = 2 * std::numbers::pi;

/// The A of values that are the cell averages of a constant plus Re(A e^(i k x)).
std::complex<double> wave_amplitude(const std::vector<double>& values, const Grid& grid) {
  std::complex<double> sum;
  for (Index c = 0; c < grid.cells; ++c)
    sum += std::polar(1.0, -kWavenumber * grid.centre(c)) * values[c];
  const double half = kWavenumber * grid.dx() / 2;
  return 2 * grid.dx() * sum * half / std::sin(half);
}

/// That of rho at t = 0.5, from f' = (-i k v + (dM/df - 1) / eps) f and rho = 1 + cos(k x).
std::complex<double> linear_density(const PlainBgk& plain, double eps) {
  using Wave = std::vector<std::complex<double>>;
  const PlainBgk::Values rest = plain.maxwellian(1, 0, 1);
  std::array<PlainBgk::Values, 3> slopes;
  for (int j = 0; j < 3; ++j) {
    auto more = plain.moments(rest);
    auto less = more;
    more.at(j) += 1e-5;
    less.at(j) -= 1e-5;
    std::ranges::transform(plain.maxwellian(more), plain.maxwellian(less),
                           std::back_inserter(slopes.at(j)),
                           [](double a, double b) { return (a - b) / 2e-5; });
  }
  const auto moments = [&](const Wave& f) {
    PlainBgk::Values real;
    PlainBgk::Values imaginary;
    for (const auto& each : f) {
      real.push_back(each.real());
      imaginary.push_back(each.imag());
    }
    const auto a = plain.moments(real);
    const auto b = plain.moments(imaginary);
    return Wave{{a[0], b[0]}, {a[1], b[1]}, {a[2], b[2]}};
  };
  // The exponential of the system, as a Taylor series over short steps.
  const int steps = 40 + static_cast<int>(0.5 / eps);
  Wave f(rest.begin(), rest.end());
  for (int step = 0; step < steps; ++step) {
    Wave term = f;
    for (int order = 1; order < 16; ++order) {
      const Wave sums = moments(term);
      for (std::size_t k = 0; k < f.size(); ++k) {
        const auto goal = sums[0] * slopes[0][k] + sums[1] * slopes[1][k] + sums[2] * slopes[2][k];
        term[k] = ((goal - term[k]) / eps - std::complex(0.0, kWavenumber * plain.v(k)) * term[k]) *
                  (0.5 / steps / order);
        f[k] += term[k];
      }
    }
  }
  return moments(f)[0];
}

}  // namespace

TEST(RarefiedGas, FliesFreelyInProfilesOfErfc) {
  for (const auto& [scheme, allowed] : {std::pair{"ap1", 4e-3}, {"ap2", 3e-4}, {"ap3", 3e-4}}) {
    GasRun run(concat(gas_case("sod"),
                      "-eps inf -bgk_dimensions 1 -bgk_velocities 128 "
                      "-da_grid_x 200 -ts_max_time 0.1 -scheme ",
                      scheme));
    std::vector<double> exact;
    for (Index c = 0; c < run.grid().cells; ++c) {
      const double s = (run.grid().centre(c) - 0.5) / 0.1;
      exact.push_back(std::erfc(s / std::sqrt(2)) / 2 + std::erfc(-s / std::sqrt(1.6)) / 16);
    }
    EXPECT_LT(l1_difference({exact}, gather(run.finish().simulation), run.grid().dx()), allowed)
        << scheme;
  }
}

TEST(RarefiedGas, ReachesSodsSolutionAsEpsFalls) {
  for (const auto& [dimensions, pressure, speed] :
       {std::tuple{1, 0.2729094673, 0.6085669729}, {3, 0.2939451877, 0.8411948522}}) {
    const auto miss = [&, d = dimensions, p = pressure, u = speed](const std::string& more) {
      GasRun run(concat(gas_case("sod"), "-bgk_dimensions ", d, " -bgk_velocities 24 ", more));
      const Fields gas = run.finish().derived();
      // Midway between the tail of the fan and the contact.
      const auto cell = static_cast<Index>(run.grid().position_of(0.53));
      return std::max(std::abs(gas[2][cell] / p - 1), std::abs(gas[0][cell] / u - 1));
    };
    EXPECT_LT(miss("-eps 0"), 1e-3);
    EXPECT_LT(miss("-eps 1e-7 -scheme ap3"), 1e-3);
    EXPECT_LT(miss("-eps 0 -scheme ap1 -da_grid_x 1600"), 1e-3);
    EXPECT_LT(miss("-scheme limit -da_grid_x 1600"), 1e-3);
    EXPECT_LT(miss("-eps 1e-3"), miss("-eps 1e-2") / 2);
    EXPECT_LT(miss("-eps 1e-2"), miss("-eps 1e-1"));
  }
}

TEST(RarefiedGas, CarriesSmallWavesAsTheLinearisedSystemDoes) {
  for (const PlainBgk& plain : {PlainBgk{20, 6.5, 1}, {12, 5, 3}}) {
    for (const double eps : {HUGE_VAL, 1.0, 0.1, 1e-2, 1e-3, 1e-4}) {
      const std::complex<double> exact = linear_density(plain, eps);
      for (const auto& [scheme, allowed] : {std::pair{"ap1 -da_grid_x 1000", 0.03},
                                            {"ap2 -da_grid_x 64", 2e-3},
                                            {"ap3 -da_grid_x 48", 2e-5}}) {
        GasRun run(concat(grid_options(plain),
                          "-initial_rho '1 + 1e-6*cos(2*pi*x)' -initial_u 0 "
                          "-initial_T 1 -ts_max_time 0.5 -eps ",
                          eps, " -scheme ", scheme));
        const auto found = 1e6 * wave_amplitude(gather(run.finish().simulation)[0], run.grid());
        EXPECT_LT(std::abs(found - exact), allowed) << grid_options(plain) << eps << scheme;
      }
    }
  }
}

// Viscosity and conduction together damp sound at the rate k^2 T eps / nu, for either gamma.
TEST(RarefiedGas, DampsSoundAsNavierAndStokesSay) {
  for (const int dimensions : {1, 3}) {
    const double gamma = 1 + 2.0 / dimensions;
    GasRun run(concat(grid_options({20, 6.5, dimensions}), "-define_w '1e-6*cos(2*pi*x)' ",
                      "-initial_rho 1+w -initial_u ", exact_text(std::sqrt(gamma)),
                      "*w -initial_T 1+", exact_text(gamma - 1),
                      "*w -bgk_frequency 2 -eps 1e-3 -scheme ap3 -da_grid_x 48"));
    const auto loudness = [&] {
      const Fields gas = run.derived();
      return std::abs(wave_amplitude(gas[2], run.grid()) +
                      std::sqrt(gamma) * wave_amplitude(gas[0], run.grid()));
    };
    const double first = loudness();
    run.finish();
    EXPECT_NEAR(std::log(first / loudness()) / (kWavenumber * kWavenumber * 1e-3 / 2), 1, 2e-3);
  }
}

TEST(RarefiedGas, CarriesTheFreeMolecularHeatFluxBetweenWalls) {
  for (const int dimensions : {1, 3}) {
    const double exact =
        (dimensions + 1) * std::sqrt(1.5 / (2 * std::numbers::pi)) * (1 - std::sqrt(1.5));
    for (const char* scheme : {"ap1", "ap2", "ap3"}) {
      GasRun run(concat(gas_case("heat_flow"), "-eps inf -bgk_velocities 64 -da_grid_x 4 ",
                        "-ts_max_time 60 -bgk_dimensions ", dimensions, " -scheme ", scheme));
      EXPECT_THAT(run.finish().derived()[3],
                  testing::Each(testing::DoubleNear(exact, -2e-3 * exact)))
          << scheme;
    }
  }
}

TEST(RarefiedGas, ConductsHeatByFouriersLaw) {
  GasRun run(gas_case("heat_flow"));
  const Fields gas = run.finish().derived();
  for (Index c = 12; c < 28; ++c) {
    const double slope = (gas[1][c + 1] - gas[1][c - 1]) / (2 * run.grid().dx());
    EXPECT_NEAR(gas[3][c] / (-2.5 * 0.02 * gas[1][c] * slope), 1, 5e-3) << c;
    EXPECT_NEAR(gas[3][c] / gas[3][20], 1, 2e-3) << c;
  }
}

TEST(RarefiedGas, HasTheSameFluxesThroughoutAStandingShock) {
  GasRun run(gas_case("standing_shock"));
  const PlainBgk plain{40, run.simulation.setup().derived.speed_bound.value, 3};
  const Fields f = run.finish().f();
  const double u = 2 * std::sqrt(5.0 / 3);
  const PlainBgk::Moments upstream{u, u * u + 1, u * (u * u + 5) / 2};
  for (Index c = 0; c < run.grid().cells; ++c) {
    PlainBgk::Values flow = column_of(f, c);
    for (std::size_t k = 0; k < flow.size(); ++k) flow[k] *= plain.v(k);
    for (int j = 0; j < 3; ++j) ASSERT_NEAR(plain.moments(flow)[j] / upstream.at(j), 1, 2e-3) << c;
  }
  const std::vector<double> rho = gather(run.simulation)[0];
  const auto inside =
      std::ranges::count_if(rho, [](double each) { return 1.1 < each && each < 2.2; });
  EXPECT_GT(inside, 12) << "the mesh must resolve the shock";
  EXPECT_NEAR(rho.back(), 16.0 / 7, 2e-3);
}

TEST(RarefiedGas, AgreesWithAFineExplicitRunInTheMixedRegime) {
  const std::string gas =
      gas_case("mixed_regime") + "-bgk_velocities 20 -bgk_vmax 5 -ts_max_time 0.1 ";
  const Fields reference = coarsened(solve(gas + "-scheme explicit -da_grid_x 600"), 100);
  for (const auto& [scheme, allowed] :
       {std::pair{"ap1 -da_grid_x 3200", 2e-3}, {"ap2", 2e-4}, {"ap3", 2e-4}}) {
    EXPECT_LT(
        l1_difference(coarsened(solve(concat(gas, "-scheme ", scheme)), 100), reference, 0.02),
        allowed)
        << scheme;
  }
}

// Only the particles that move inward come in: a Maxwellian at rest sends sqrt(T / 2 pi) rho.
TEST(RarefiedGas, FlowsInFromAReservoir) {
  for (const char* scheme : {"ap1", "ap2", "ap3"}) {
    const Fields gas = solve(concat(
        "-model bgk -eps inf -bgk_velocities 128 -initial_rho 1e-9 -initial_u 0 -initial_T 2 "
        "-inflow_left_rho 1+10*t -inflow_left_u 0 -inflow_left_T 2 -ts_max_time 0.1 -scheme ",
        scheme));
    EXPECT_NEAR(coarsened(gas, 1)[0][0] * std::sqrt(std::numbers::pi) / 0.15, 1,
                scheme == std::string("ap1") ? 5e-3 : 1e-3)
        << scheme;
  }
}

}  // namespace aprelax::test
