#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "harness/gallery.hpp"
#include "harness/muscl.hpp"
#include "harness/solve.hpp"

namespace aprelax::test {
namespace {

/// An ideal gas with gamma = 1.4, as the left side of a Riemann problem.
struct Gas {
  double rho;
  double u;
  double p;

  [[nodiscard]] double sound() const { return std::sqrt(1.4 * p / rho); }
  [[nodiscard]] Gas mirrored() const { return {rho, -u, p}; }
  /// Behind the wave that leads to this pressure.
  [[nodiscard]] double speed_at(double star) const {
    if (star > p) return u - (star - p) / std::sqrt(1.2 * rho * (star + p / 6));
    return u - 5 * sound() * (std::pow(star / p, 1.0 / 7) - 1);
  }
  /// At x / t = s, to the left of the contact.
  [[nodiscard]] double density(double star, double s) const {
    const double ratio = star / p;
    if (ratio > 1) {
      const double shock = u - sound() * std::sqrt((6 * ratio + 1) / 7);
      return s < shock ? rho : rho * (6 * ratio + 1) / (ratio + 6);
    }
    const double fan = (5 + (u - s) / sound()) / 6;
    return rho * std::pow(std::clamp(fan, std::pow(ratio, 1.0 / 7), 1.0), 5);
  }
};

struct Tube {
  std::string name;
  Gas left;
  Gas right;
  double jump;
  double time;
  double star_pressure;
  /// A separate MUSCL-Hancock scheme with HLLEM, in NumPy, has this error in so many steps.
  double hancock_error;
  double hancock_steps;
};

const std::vector<Tube> kTubes{
    {"sod", {1, 0, 1}, {0.125, 0, 0.1}, 0.5, 0.2, 0.3031301781, 1.12e-3, 196},
    {"sonic", {1, 0.75, 1}, {0.125, 0, 0.1}, 0.3, 0.2, 0.4662935668, 1.2e-3, 245},
    {"lax", {0.445, 0.698, 3.528}, {0.5, 0, 0.571}, 0.5, 0.13, 2.4660979192, 3.5e-3, 273},
    {"near_vacuum", {1, -2, 0.4}, {1, 2, 0.4}, 0.5, 0.15, 0.0018938734, 2.8e-3, 185},
    {"strong_shock", {1, 0, 1000}, {1, 0, 0.01}, 0.5, 0.012, 460.8937875, 2.8e-2, 286},
    {"collision",
     {5.99924, 19.5975, 460.894},
     {5.99242, -6.19633, 46.095},
     0.4,
     0.035,
     1691.646955,
     8.7e-2,
     468}};

void expect_positive_gas(const Fields& gas) {
  for (std::size_t c = 0; c < gas[0].size(); ++c) {
    ASSERT_GT(gas[0][c], 0) << c;
    ASSERT_GT(gas[2][c], gas[1][c] * gas[1][c] / (2 * gas[0][c])) << c;
  }
}

}  // namespace

TEST(Gallery, ShockTubesMatchTheExactRiemannSolution) {
  double ap3_shares = 0;
  for (const Tube& tube : kTubes) {
    const Gas right = tube.right.mirrored();
    const double star =
        zero_between(0, 1e4, [&](double p) { return tube.left.speed_at(p) + right.speed_at(p); });
    ASSERT_NEAR(star, tube.star_pressure, 1e-7 * star);
    const auto exact = [&](double x) {
      const double s = (x - tube.jump) / tube.time;
      return s < tube.left.speed_at(star) ? tube.left.density(star, s) : right.density(star, -s);
    };
    double peak = 0;
    for (int i = 0; i <= 1000; ++i) peak = std::max(peak, exact(i / 1000.0));
    for (std::size_t n = 0; n < kGallerySchemes.size(); ++n) {
      SCOPED_TRACE(tube.name + " " + kGallerySchemes[n]);
      const auto setup = gallery_case("euler_" + tube.name, "-scheme " + kGallerySchemes[n]);
      Simulation simulation = start(setup);
      simulation.advance(kMostSteps);
      const Fields gas = gather(simulation);
      const double error = l1_error(gas[0], setup.grid(), exact);
      if (n == 1) {
        EXPECT_LT(error, 1.05 * tube.hancock_error);
        EXPECT_LT(static_cast<double>(simulation.step()), 1.05 * tube.hancock_steps);
      }
      expect_positive_gas(gas);
      EXPECT_THAT(setup.derived.warnings, testing::IsEmpty());
      EXPECT_LT(std::ranges::max(gas[0]), 1.02 * peak);
      if (n > 0) {
        const Fields data = gather(start(setup));
        const double textbook =
            l1_error(muscl_gas(data, setup.grid().dx(), tube.time)[0], setup.grid(), exact);
        EXPECT_LT(error, 0.95 * textbook);
        if (n == 2) ap3_shares += error / textbook;
        continue;
      }
      // First order: a contact converges as the root of dx.
      const auto finer = gallery_case("euler_" + tube.name, "-scheme ap1 -da_refine 2");
      EXPECT_LT(l1_error(solve(finer)[0], finer.grid(), exact), 0.6 * error);
    }
  }
  EXPECT_LT(ap3_shares / static_cast<double>(kTubes.size()), 0.85);
}

TEST(Gallery, TheJinXinRelaxationOfSodsTubeHasItsStarState) {
  const auto setup = gallery_case("euler_sod", "-relax_fluxes -eps 1e-9");
  const Fields gas = solve(setup);
  ASSERT_EQ(gas.size(), 6U);
  EXPECT_THAT(setup.derived.warnings, testing::IsEmpty());
  const double u = gas[1][240] / gas[0][240];
  EXPECT_NEAR(u, 0.92745262, 1e-3);
  EXPECT_NEAR(gas[4][240] - gas[1][240] * u, 0.3031301781, 1e-3);
}

TEST(Gallery, TheBlastWavesConserveMassAndEnergyBetweenWalls) {
  for (const std::string& scheme : kGallerySchemes) {
    SCOPED_TRACE(scheme);
    const auto setup = gallery_case("euler_blast", "-da_grid_x 400 -scheme " + scheme);
    const Fields gas = solve(setup);
    expect_positive_gas(gas);
    EXPECT_NEAR(total_of(gas[0]), 1, 1e-13);
    EXPECT_NEAR(total_of(gas[2]), (100 + 0.008 + 10) / 0.4, 1e-13 * 275);
    if (scheme == "ap1") continue;
    // Fine meshes give a peak of about 6.5 there.
    const auto peak = std::ranges::max_element(gas[0]);
    EXPECT_NEAR(setup.grid().centre(peak - gas[0].begin()), 0.78, 0.01);
    EXPECT_THAT(*peak, testing::AllOf(testing::Gt(5), testing::Lt(6.6)));
  }
}

TEST(Gallery, ShuAndOshersShockKeepsItsMeanSpeed) {
  const auto setup = gallery_case("euler_shu_osher");
  const Fields gas = solve(setup);
  expect_positive_gas(gas);
  const auto behind = std::ranges::count_if(gas[0], [](double rho) { return rho > 2; });
  EXPECT_NEAR(-5 + static_cast<double>(behind) * setup.grid().dx(), -4 + 3 * std::sqrt(1.4) * 1.8,
              0.03);
}

TEST(Gallery, DamBreaksMatchStokersAndRittersSolutions) {
  constexpr double kGravity = 9.81;
  for (const double low : {0.001, 0.0}) {
    const double high = std::sqrt(kGravity * 0.005);
    const auto speed = [&](double h) { return 2 * (high - std::sqrt(kGravity * h)); };
    const double star = low == 0 ? 0 : zero_between(low, 0.005, [&](double h) {
      return speed(h) - (h - low) * std::sqrt(kGravity * (h + low) / (2 * h * low));
    });
    ASSERT_NEAR(star, low == 0 ? 0 : 0.00253935717, 1e-10);
    const auto exact = [&](double x) {
      const double s = (x - 5) / 6;
      if (low > 0 && s > star * speed(star) / (star - low)) return low;
      return std::max(star, std::pow(std::clamp((2 * high - s) / 3, 0.0, high), 2) / kGravity);
    };
    for (const std::string& scheme : kGallerySchemes) {
      SCOPED_TRACE(concat(low, " ", scheme));
      const auto setup =
          gallery_case(low > 0 ? "dam_break_wet" : "dam_break_dry", "-scheme " + scheme);
      const Fields water = solve(setup);
      EXPECT_GE(std::ranges::min(water[0]), 0);
      EXPECT_NEAR(total_of(water[0]), (0.005 + low) / 2, 1e-16);
      // In units of the dam's height times dx.
      EXPECT_LT(l1_error(water[0], setup.grid(), exact) / (0.005 * setup.grid().dx()),
                scheme == "ap1" ? 2 : 0.6);
    }
  }
}

TEST(Gallery, ShallowWaterRelaxesToBurgersEquation) {
  constexpr double kWavenumber = 8 * std::numbers::pi;
  // In the frame of the mean speed the wave is odd, and its shocks stand at its downward zeros.
  const auto exact = [](double x) {
    const double place = std::remainder(x - 0.3, 0.25);
    const double foot = zero_between(0, 0.125, [&](double from) {
      return from + 0.3 * 0.2 * std::sin(kWavenumber * from) - std::abs(place);
    });
    return 1 + std::copysign(0.2 * std::sin(kWavenumber * foot), place);
  };
  const auto setup = gallery_case("shallow_water_relaxation");
  EXPECT_THAT(setup.derived.warnings, testing::IsEmpty());
  // Four shocks of height 0.4, each within a cell.
  EXPECT_LT(l1_error(solve(setup)[0], setup.grid(), exact), 4 * 0.4 * setup.grid().dx());
}

TEST(Gallery, AdsorptionSlowsTheInflowToTwoThirds) {
  const auto exact = [](double x) {
    return 1 - std::pow(std::sin(12 * std::max(1 - 1.5 * x, 0.0)), 4);
  };
  const auto setup = gallery_case("advection_reaction");
  const Fields solute = solve(setup);
  EXPECT_THAT(setup.derived.warnings, testing::IsEmpty());
  EXPECT_LT(l1_error(solute[0], setup.grid(), exact), 5e-4);
  EXPECT_LT(l1_error(solute[1], setup.grid(), [&](double x) { return exact(x) / 2; }), 5e-4);
}

TEST(Gallery, TrafficRelaxesToAFanOrGetsAWarning) {
  const auto setup = gallery_case("traffic_arz");
  EXPECT_THAT(setup.derived.warnings, testing::IsEmpty());
  EXPECT_LT(l1_error(solve(setup)[0], setup.grid(),
                     [](double x) { return std::clamp((1 - x) / 2, 0.2, 0.8); }),
            0.6 * setup.grid().dx());
  EXPECT_THAT(gallery_case("traffic_arz", "-constant_k 0.9").derived.warnings,
              testing::Contains(testing::HasSubstr("the sub-characteristic condition fails")));
}

TEST(Gallery, TheRelaxedPSystemHasTheShocksOfTheIsothermalGas) {
  const auto setup = gallery_case("p_system");
  EXPECT_THAT(setup.derived.warnings, testing::IsEmpty());
  EXPECT_LT(l1_error(solve(setup)[0], setup.grid(),
                     [](double x) { return std::abs(x) < std::sqrt(0.5) ? 0.5 : 1; }),
            2 * 0.5 * setup.grid().dx());
}

}  // namespace aprelax::test
