// The cases of the gallery whose relaxation terms and sources come from applications.
#include <gmock/gmock.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <numbers>
#include <valarray>

#include "harness/gallery.hpp"

namespace aprelax::test {
namespace {

/// Holds one bound for each of kGallerySchemes. Shocks, fronts and unresolved layers cost ap2 and
/// ap3 their order, so only a smooth case has bounds that are far apart.
using SchemeBounds = std::array<double, 3>;
using OdeState = std::valarray<double>;

/// Solves y' = f(y) from 0 to `length` by the classical Runge-Kutta method.
class OdeCurve {
 public:
  OdeCurve(OdeState y, double length, int steps, const std::function<OdeState(const OdeState&)>& f)
      : step_(length / steps), points_{y} {
    for (int n = 0; n < steps; ++n) {
      const OdeState k1 = f(y);
      const OdeState k2 = f(y + step_ / 2 * k1);
      const OdeState k3 = f(y + step_ / 2 * k2);
      const OdeState k4 = f(y + step_ * k3);
      y += step_ / 6 * (k1 + 2.0 * (k2 + k3) + k4);
      points_.push_back(y);
    }
  }

  /// Interpolates between the steps, and is constant beyond the ends.
  OdeState operator()(double at) const {
    const double place = std::clamp(at / step_, 0.0, static_cast<double>(points_.size() - 1));
    const std::size_t n = std::min(static_cast<std::size_t>(place), points_.size() - 2);
    return points_[n] + (place - static_cast<double>(n)) * (points_[n + 1] - points_[n]);
  }

 private:
  double step_;
  std::vector<OdeState> points_;
};

/// Returns the speed behind the shock of a steady ideal gas, whose fluxes of momentum and energy
/// are given per unit of its mass flux.
double subsonic_speed(double gamma, double momentum, double energy) {
  const double half_sum = gamma / (gamma + 1) * momentum;
  return half_sum - std::sqrt(half_sum * half_sum - 2 * (gamma - 1) / (gamma + 1) * energy);
}

/// Returns the rightmost place where the values fall through this level.
double last_fall_through(double level, const std::vector<double>& values, const Grid& grid) {
  Index c = grid.cells - 2;
  while (c > 0 && values[c] <= level) --c;
  return grid.centre(c) + (values[c] - level) / (values[c] - values[c + 1]) * grid.dx();
}

/// The end of a run in which a shock moves to the right, into a gas of density 1.
struct TrackedShock {
  TrackedShock(const Setup& setup, double density_behind) : grid(setup.grid()) {
    Simulation simulation = start(setup);
    const double level = (1 + density_behind) / 2;
    while (simulation.time() < setup.problem.final_time * 2 / 3) simulation.advance(1);
    // The place wavers as the shock crosses cells, so a line is fitted through all of them.
    std::array<double, 5> sums{};
    while (!simulation.is_finished()) {
      simulation.advance(1);
      fields = gather(simulation);
      place = last_fall_through(level, fields[0], grid);
      const double t = simulation.time();
      sums = {sums[0] + 1, sums[1] + t, sums[2] + place, sums[3] + t * t, sums[4] + t * place};
    }
    speed = (sums[0] * sums[4] - sums[1] * sums[2]) / (sums[0] * sums[3] - sums[1] * sums[1]);
  }

  /// Returns the L1 error of a density that is 1 ahead, up to `depth` behind the shock, as a share
  /// of the mass there. The exact profile is a function of the distance behind the shock.
  [[nodiscard]] double error(int field, double depth, const Function& profile) const {
    std::vector<double> values = fields[field];
    Index first = 0;
    for (; grid.centre(first) < place - depth; ++first) values[first] = 0;
    const auto exact = [&](double x) {
      if (x < grid.centre(first) - grid.dx() / 2) return 0.0;
      return x < place ? profile(place - x) : 1;
    };
    double mass = 0;
    for (Index c = first; grid.centre(c) < place; ++c) mass += exact(grid.centre(c)) * grid.dx();
    return l1_error(values, grid, exact) / mass;
  }

  Grid grid;
  Fields fields;
  double place = 0;
  double speed = 0;
};

/// Returns the depths of dam_break_manning.opts by Rusanov's scheme, with the friction of each step
/// integrated exactly.
Fields rusanov_rough_dam_break(int cells) {
  constexpr double kG = 9.81;
  constexpr double kDry = 1e-12;
  const double ratio = 1 / (2 * std::sqrt(kG));
  const int steps = static_cast<int>(std::ceil(15 / (ratio * 200 / cells)));
  const double dt = 15.0 / steps;
  const double courant = dt * cells / 200;
  std::vector<double> h(cells);
  std::vector<double> u(cells);
  std::fill_n(h.begin(), cells / 2, 1);
  const auto flux_after = [&](int c) {
    const int r = c + 1;
    const double speed =
        std::max(std::abs(u[c]), std::abs(u[r])) + std::sqrt(kG * std::max(h[c], h[r]));
    const auto push = [&](int i) { return h[i] * (u[i] * u[i] + kG * h[i] / 2); };
    return std::array{(h[c] * u[c] + h[r] * u[r] - speed * (h[r] - h[c])) / 2,
                      (push(c) + push(r) - speed * (h[r] * u[r] - h[c] * u[c])) / 2};
  };
  for (int n = 0; n < steps; ++n) {
    auto left = flux_after(0);
    for (int c = 1; c + 1 < cells && h[c - 1] > kDry; ++c) {
      const auto right = flux_after(c);
      const double q = h[c] * u[c] - courant * (right[1] - left[1]);
      h[c] -= courant * (right[0] - left[0]);
      u[c] = h[c] > kDry ? q / h[c] : 0;
      if (u[c] != 0) u[c] /= 1 + dt * kG * 0.03 * 0.03 * std::abs(u[c]) / (h[c] * std::cbrt(h[c]));
      left = right;
    }
  }
  return {h};
}

}  // namespace

TEST(RelaxingGallery, ALangmuirColumnHasTheShocksAndThePlateauOfEquilibriumTheory) {
  // The feed has q = (1, 3). A shock moves at 1 / (1 + F [q] / [c]), which both solutes must share.
  const auto alone = [](double c) { return 5 * c / (1 + c); };
  const double slope = 3 / 0.75;
  const double plateau =
      zero_between(1.1, 3, [&](double c) { return (alone(c) - 1) / (c - 1) - slope; });
  const double rear = 1.5 / (1 + slope / 2);
  const double front = 1.5 / (1 + alone(plateau) / plateau / 2);
  ASSERT_NEAR(plateau, 1.5, 1e-12);
  const auto weak = [&](double x) { return x < rear ? 1 : (x < front ? plateau : 0); };
  const auto strong = [&](double x) { return x < rear ? 0.75 : 0; };
  EXPECT_THAT(warnings_of(gallery_options("chromatography")), testing::IsEmpty());
  for (std::size_t n = 0; n < kGallerySchemes.size(); ++n) {
    SCOPED_TRACE(kGallerySchemes[n]);
    const auto setup = gallery_case("chromatography", "-scheme " + kGallerySchemes[n]);
    const Grid& grid = setup.grid();
    const Fields column = solve(setup);
    for (const auto& field : column) EXPECT_GE(std::ranges::min(field), 0);
    // In units of dx times the sum of the jumps.
    EXPECT_LT(l1_error(column[0], grid, weak) / (2 * grid.dx()), (SchemeBounds{1.3, 1, 0.6}[n]));
    EXPECT_LT(l1_error(column[1], grid, strong) / (0.75 * grid.dx()),
              (SchemeBounds{1.5, 0.65, 0.5}[n]));
    EXPECT_NEAR(total_of({column[0].begin() + 220, column[0].begin() + 280}), plateau,
                (SchemeBounds{1e-12, 6e-4, 6e-5}[n]));
  }
}

TEST(RelaxingGallery, APlugFlowHasTheProfileOfRobertsonsKinetics) {
  const OdeCurve kinetics({1, 0, 0}, 40, 100000, [](const OdeState& y) {
    const double first = 0.04 * y[0] - 1e4 * y[1] * y[2];
    const double second = 3e7 * y[1] * y[1];
    return OdeState{-first, first - second, second};
  });
  const OdeState published{0.7158270687, 9.185534765e-6, 0.2841637457};
  for (int k = 0; k < 3; ++k) ASSERT_NEAR(kinetics(40)[k] / published[k], 1, 1e-7);
  EXPECT_THAT(warnings_of(gallery_options("robertson")), testing::IsEmpty());
  for (std::size_t n = 0; n < kGallerySchemes.size(); ++n) {
    SCOPED_TRACE(kGallerySchemes[n]);
    const auto setup = gallery_case("robertson", "-scheme " + kGallerySchemes[n]);
    const Fields y = solve(setup);
    double worst = 0;
    for (int k = 0; k < 3; ++k) {
      const double error = l1_error(y[k], setup.grid(), [&](double x) { return kinetics(x)[k]; });
      worst = std::max(worst, error / (40 * published[k]));
    }
    EXPECT_LT(worst, (SchemeBounds{4e-3, 2.5e-4, 1.3e-4}[n]));
  }
}

TEST(RelaxingGallery, AShockInADustyGasHasItsSteadyRelaxationZone) {
  constexpr double kHeatCapacity = 2.5;
  constexpr double kDustPressure = 0.05 * 0.05;
  // The mixture comes in at 2 + s in the frame of a shock of speed s, and leaves at s.
  const double speed = zero_between(0.1, 2, [](double s) {
    const double temperature = s * (4 + (1 + kDustPressure) / (2 + s)) - kDustPressure;
    return (3.5 + kHeatCapacity) * (temperature - 1) + s * s - (2 + s) * (2 + s);
  });
  const double inflow = 2 + speed;
  // The dust has the speed y[0] and the temperature y[1]. The gas carries the rest of the fluxes.
  const auto gas_momentum = [&](const OdeState& y) {
    return 2 * inflow + (1 + kDustPressure) / inflow - y[0] - kDustPressure / y[0];
  };
  const auto gas_speed = [&](const OdeState& y) {
    return subsonic_speed(1.4, gas_momentum(y),
                          3.5 + inflow * inflow + kHeatCapacity * (1 - y[1]) - y[0] * y[0] / 2);
  };
  const OdeCurve dust({inflow, 1}, 1, 4000, [&](const OdeState& y) {
    const double u = gas_speed(y);
    const double v = y[0];
    const double drag = (u - v) / (0.04 * v);
    const double warming = (u * (gas_momentum(y) - u) - y[1]) / (0.8 * 0.04 * v);
    const double slope = drag / (1 - kDustPressure / (v * v));
    return OdeState{slope, warming + v * (drag - slope) / kHeatCapacity};
  });
  ASSERT_NEAR(dust(1)[0], speed, 1e-9);
  const auto gas_density = [&](double behind) { return inflow / gas_speed(dust(behind)); };
  const auto dust_density = [&](double behind) { return inflow / dust(behind)[0]; };
  EXPECT_THAT(warnings_of(gallery_options("dusty_gas")), testing::IsEmpty());
  for (std::size_t n = 0; n < kGallerySchemes.size(); ++n) {
    SCOPED_TRACE(kGallerySchemes[n]);
    const auto setup = gallery_case("dusty_gas", "-scheme " + kGallerySchemes[n]);
    const TrackedShock shock(setup, gas_density(0));
    // The shock is placed to within a fraction of a cell, and is timed over some 60 cells.
    EXPECT_NEAR(shock.speed / speed, 1, (SchemeBounds{2e-3, 2e-3, 3e-3}[n]));
    EXPECT_LT(shock.error(0, 0.3, gas_density), (SchemeBounds{0.012, 0.004, 0.004}[n]));
    EXPECT_LT(shock.error(3, 0.3, dust_density), (SchemeBounds{0.035, 0.005, 0.005}[n]));
    // At x = 0.4 the mixture is in equilibrium.
    EXPECT_NEAR(shock.fields[0][100] * speed / inflow, 1, (SchemeBounds{1.6e-4, 7e-5, 5e-5}[n]));
  }
}

TEST(RelaxingGallery, ADetonationSettlesToTheZndProfile) {
  // The gas comes in at 8 + s in the frame of a front of speed s, and leaves burnt at s.
  const double speed = zero_between(1, 4, [](double s) {
    const double temperature = s * (8 + 1 / (8 + s));
    return 6 * (temperature - 1) + (s * s - (8 + s) * (8 + s)) / 2 - 50;
  });
  ASSERT_NEAR(speed, 2.168, 5e-5);
  const double inflow = 8 + speed;
  const double momentum = inflow + 1 / inflow;
  const auto gas_speed = [&](double unburnt) {
    return subsonic_speed(1.2, momentum, 6 + inflow * inflow / 2 + 50 * (1 - unburnt));
  };
  ASSERT_NEAR(gas_speed(0), speed, 1e-12);
  const OdeCurve unburnt({1}, 6, 3000, [&](const OdeState& y) {
    const double u = gas_speed(y[0]);
    return OdeState{-y[0] * std::exp(-20 / (u * (momentum - u))) / (0.1 * u)};
  });
  const auto density = [&](double behind) { return inflow / gas_speed(unburnt(behind)[0]); };
  EXPECT_THAT(warnings_of(gallery_options("znd_detonation")), testing::IsEmpty());
  for (std::size_t n = 0; n < kGallerySchemes.size(); ++n) {
    SCOPED_TRACE(kGallerySchemes[n]);
    const auto setup = gallery_case("znd_detonation", "-scheme " + kGallerySchemes[n]);
    const TrackedShock shock(setup, density(0));
    EXPECT_NEAR(shock.speed / speed, 1, 2e-3);
    EXPECT_LT(shock.error(0, 4, density), (SchemeBounds{0.033, 0.006, 0.006}[n]));
  }
}

TEST(RelaxingGallery, ManningsFrictionHoldsBackADamBreakAndLeavesTheStep) {
  // Richardson's extrapolation removes the first order of the error.
  std::vector<double> expected = coarsened(rusanov_rough_dam_break(4000), 400)[0];
  const std::vector<double> coarse = coarsened(rusanov_rough_dam_break(2000), 400)[0];
  for (std::size_t c = 0; c < expected.size(); ++c) expected[c] += expected[c] - coarse[c];
  const double ritters_front = 2 * std::sqrt(9.81) * 15;
  EXPECT_THAT(warnings_of(gallery_options("dam_break_manning")), testing::IsEmpty());
  for (std::size_t n = 0; n < kGallerySchemes.size(); ++n) {
    SCOPED_TRACE(kGallerySchemes[n]);
    const auto setup = gallery_case("dam_break_manning", "-scheme " + kGallerySchemes[n]);
    const Grid& grid = setup.grid();
    const std::vector<double> depth = solve(setup)[0];
    EXPECT_GE(std::ranges::min(depth), 0);
    EXPECT_NEAR(total_of(depth), 0.5, 1e-14);
    // No wave is faster than Ritter's front, and these are the schemes' CFL numbers.
    EXPECT_LT(setup.expected_steps(), ritters_front / grid.dx() / (SchemeBounds{0.9, 0.9, 0.2}[n]));
    EXPECT_LT(last_fall_through(1e-6, depth, grid), ritters_front / 2);
    EXPECT_NEAR(last_fall_through(0.05, depth, grid), last_fall_through(0.05, expected, grid),
                0.75 * grid.dx());
    // In units of the dam's height times dx.
    EXPECT_LT(l1_difference({depth}, {expected}, 1), (SchemeBounds{1.5, 0.35, 0.3}[n]));
  }
}

TEST(RelaxingGallery, AMaxwellBarHasItsFourierMode) {
  using Complex = std::complex<double>;
  constexpr double kWave = 2 * std::numbers::pi;
  // The spring is an arm that never relaxes. These are the fields e, s1 and s2.
  constexpr std::array kModuli{1.0, 1.0, 2.0};
  constexpr std::array kRates{0.0, 5.0, 5e4};
  // The Laplace transform of v's amplitude is 1 / (s + k^2 sum E / (s + rate)), and an arm's is
  // k E / (s + rate) times that. Of the four poles, the one near -5e4 has died out at t = 1.
  double velocity = 0;
  std::array<double, 3> stresses{};
  for (Complex pole : {Complex(-1, 9), Complex(-1, -9), Complex(-2.5, 0)}) {
    Complex slope;
    for (int round = 0; round < 30; ++round) {
      Complex value = pole;
      slope = 1;
      for (int i = 0; i < 3; ++i) {
        const Complex term = kWave * kWave * kModuli[i] / (pole + kRates[i]);
        value += term;
        slope -= term / (pole + kRates[i]);
      }
      pole -= value / slope;
    }
    const Complex residue = std::exp(pole) / slope;
    velocity += residue.real();
    for (int i = 0; i < 3; ++i)
      stresses[i] += (residue * kWave * kModuli[i] / (pole + kRates[i])).real();
  }
  EXPECT_THAT(warnings_of(gallery_options("viscoelastic_bar")), testing::IsEmpty());
  for (std::size_t n = 0; n < kGallerySchemes.size(); ++n) {
    SCOPED_TRACE(kGallerySchemes[n]);
    const auto setup = gallery_case("viscoelastic_bar", "-scheme " + kGallerySchemes[n]);
    const Fields bar = solve(setup);
    const auto error = [&](int field, double amplitude) {
      const double phase = field == 1 ? 0 : std::numbers::pi / 2;
      const auto exact = [&](double x) { return amplitude * std::sin(kWave * x + phase); };
      return l1_error(bar[field], setup.grid(), exact) / std::abs(amplitude);
    };
    EXPECT_LT(std::max({error(0, stresses[0]), error(1, velocity), error(2, stresses[1])}),
              (SchemeBounds{0.075, 5e-4, 6e-8}[n]));
    // The fast arm is a dashpot, whose stress is of the order of its relaxation time. That of
    // ap2 lags by half a step.
    EXPECT_LT(error(3, stresses[2]), (SchemeBounds{0.04, 0.012, 6e-8}[n]));
  }
}

}  // namespace aprelax::test
