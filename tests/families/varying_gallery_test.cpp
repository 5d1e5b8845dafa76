// These cases of run/cases depend on x, or have a flux given at their ends.
#include <gmock/gmock.h>

#include "harness/gallery.hpp"
#include "harness/osher.hpp"
#include "harness/solve.hpp"
#include "time_loop/error_norms.hpp"

namespace aprelax::test {
namespace {

constexpr double kEarthGravity = 9.81;

struct FinishedCase {
  Fields fields;
  Grid grid;
  bool is_steady = false;
  double true_error = 0;
};

FinishedCase finished_case(const std::string& name, const std::string& more) {
  Simulation simulation = start(gallery_case(name, more));
  EXPECT_THAT(simulation.setup().derived.warnings, testing::IsEmpty()) << name;
  simulation.advance(kMostSteps);
  const auto error = true_error(simulation);
  return {gather(simulation), simulation.setup().grid(), simulation.is_steady(),
          error ? error->norms[0] : NAN};
}

/// Returns the depth at which a discharge has this head above the bed, on one of the two branches.
double bernoulli_depth(double q, double head, bool is_subcritical) {
  const double critical = std::cbrt(q * q / kEarthGravity);
  const auto excess = [&](double h) { return q * q / (2 * kEarthGravity * h * h) + h - head; };
  if (excess(critical) >= 0) return critical;
  return is_subcritical ? zero_between(critical, 10, excess) : zero_between(1e-3, critical, excess);
}

double bump_height(double x) { return std::max(0.0, 0.2 - 0.05 * (x - 10) * (x - 10)); }

}  // namespace

TEST(VaryingGallery, SubcriticalFlowOverTheBumpHasBernoullisDepth) {
  const double head = 4.42 * 4.42 / (8 * kEarthGravity) + 2;
  for (const std::string& scheme : kGallerySchemes) {
    const FinishedCase run = finished_case(
        "bump", "-constant_q0 4.42 -constant_h0 2 -steady_tolerance 1e-9 -scheme " + scheme);
    const Fields& end = run.fields;
    EXPECT_TRUE(run.is_steady) << scheme;
    EXPECT_LT(
        l1_error(end[0], run.grid,
                 [&](double x) { return bernoulli_depth(4.42, head - bump_height(x), true); }),
        2e-4)
        << scheme;
    EXPECT_THAT(end[1], testing::Each(testing::DoubleNear(4.42, scheme == "ap3" ? 2e-4 : 1e-8)))
        << scheme;
  }
}

/// The flow is critical at the crest. A jump stands where both branches have one flux of momentum.
TEST(VaryingGallery, FlowOverTheBumpTurnsSupercriticalAndMayJumpBack) {
  for (const auto& [discharge, outlet] : {std::pair{1.53, 0.66}, {0.18, 0.33}}) {
    const double q = discharge;
    const double head = 1.5 * std::cbrt(q * q / kEarthGravity) + 0.2;
    const double head_after = q * q / (2 * kEarthGravity * outlet * outlet) + outlet;
    const auto before = [&](double x) { return bernoulli_depth(q, head - bump_height(x), x < 10); };
    const auto after = [&](double x) {
      return bernoulli_depth(q, head_after - bump_height(x), true);
    };
    const auto momentum = [&](double h) { return q * q / h + kEarthGravity * h * h / 2; };
    const double jump = q > 1 ? 25 : zero_between(11.3, 12, [&](double x) {
      return momentum(before(x)) - momentum(after(x));
    });
    for (const std::string& scheme : kGallerySchemes) {
      const FinishedCase run =
          finished_case("bump", concat("-constant_q0 ", q, " -constant_h0 ", outlet,
                                       " -ts_max_time 400 -scheme ", scheme));
      EXPECT_LT(l1_error(run.fields[0], run.grid,
                         [&](double x) { return x < jump ? before(x) : after(x); }),
                0.02)
          << scheme << " " << q;
    }
  }
}

TEST(VaryingGallery, ThackersLakeKeepsItsWaterAndConverges) {
  for (const auto& [scheme, least_order] : {std::pair{"ap1", 0.9}, {"ap2", 1.3}, {"ap3", 1.3}}) {
    std::vector<double> errors;
    for (const int cells : {100, 400}) {
      const FinishedCase run =
          finished_case("thacker", concat("-scheme ", scheme, " -da_grid_x ", cells));
      const Fields& end = run.fields;
      EXPECT_GE(std::ranges::min(end[0]), 0);
      EXPECT_NEAR(4 * total_of(end[0]), 2.0 / 3, 1e-13);
      errors.push_back(run.true_error);
    }
    EXPECT_LT(errors[1], least_order < 1 ? 0.025 : 0.007) << scheme;
    EXPECT_GE(std::log2(errors[0] / errors[1]) / 2, least_order) << scheme;
  }
}

/// The backwater curve solves (1 - q^2 / g h^3) h' = -b' - n^2 q^2 / h^(10/3), from the lake
/// upward.
TEST(VaryingGallery, TheRiverEndsOnItsBackwaterCurve) {
  const Table survey(source_path("run/cases/river_bed.csv"));
  const std::vector<double>& places = survey[survey.names[0]];
  const std::vector<double>& heights = survey[survey.names[1]];
  constexpr int kPerMetre = 100;
  std::vector<double> depths(1000 * kPerMetre + 1, 2);
  for (int i = 1000 * kPerMetre; i > 0; --i) {
    const Index row = std::ranges::upper_bound(places, (i - 0.5) / kPerMetre) - places.begin();
    const double slope = (heights[row] - heights[row - 1]) / (places[row] - places[row - 1]);
    const double h = depths[i];
    depths[i - 1] = h + (slope + 0.03 * 0.03 / std::pow(h, 10.0 / 3)) /
                            (1 - 1 / (kEarthGravity * h * h * h)) / kPerMetre;
  }
  for (const auto& [scheme, error] : {std::pair{"ap1", 3e-3}, {"ap2", 1e-4}, {"ap3", 1e-4}}) {
    const FinishedCase run = finished_case("river", concat("-scheme ", scheme));
    EXPECT_LT(l1_error(run.fields[0], run.grid,
                       [&](double x) { return depths[std::lround(x * kPerMetre)]; }) /
                  1000,
              error)
        << scheme;
  }
}

/// The flow is isentropic on either side of a normal shock, which must leave the back pressure.
TEST(VaryingGallery, TheNozzleHasItsShockWhereTheBackPressurePutsIt) {
  const auto area = [](double x) { return 1 + 2.2 * (x - 1.5) * (x - 1.5); };
  const auto mach_at = [](double ratio, bool is_supersonic) {
    const auto excess = [&](double m) { return std::pow((5 + m * m) / 6, 3) / m - ratio; };
    return is_supersonic ? zero_between(1, 10, excess) : zero_between(0.01, 1, excess);
  };
  const double shock = zero_between(1.6, 2.9, [&](double x) {
    const double m2 = std::pow(mach_at(area(x), true), 2);
    const double kept = std::pow(6 * m2 / (m2 + 5), 3.5) * std::pow(6 / (7 * m2 - 1), 2.5);
    return kept * std::pow(1 + std::pow(mach_at(area(3) * kept, false), 2) / 5, -3.5) - 0.6784;
  });
  const double choked_flow = std::sqrt(1.4) / std::pow(1.2, 3);
  for (const std::string& scheme : kGallerySchemes) {
    const FinishedCase run =
        finished_case("laval_nozzle", "-steady_tolerance 1e-2 -scheme " + scheme);
    const Fields& end = run.fields;
    std::vector<double> jumps(end[0].size());
    std::adjacent_difference(end[0].begin(), end[0].end(), jumps.begin());
    const Index face = std::max_element(jumps.begin() + 1, jumps.end()) - jumps.begin();
    EXPECT_NEAR(0.015 * static_cast<double>(face), shock, 0.015) << scheme;
    EXPECT_NEAR(end[1][100], choked_flow, 1e-3) << scheme;
    EXPECT_TRUE(run.is_steady) << scheme;
  }
}

TEST(VaryingGallery, SoundPassesAndReturnsAtALayerWithTheExactAmplitudes) {
  for (const std::string& scheme : kGallerySchemes) {
    const Fields end = finished_case("layered_medium", "-da_grid_x 2400 -scheme " + scheme).fields;
    const auto middle = end[0].begin() + 1600;
    // The pulse has the area sqrt(pi) / 10, and is half as wide in the dense medium.
    const double area = std::sqrt(std::numbers::pi) / 10 * 800;
    EXPECT_NEAR(std::accumulate(end[0].begin(), middle, 0.0) / area, 1.0 / 3, 1e-9) << scheme;
    EXPECT_NEAR(std::accumulate(middle, end[0].end(), 0.0) / area, 2.0 / 3, 1e-9) << scheme;
    if (scheme == "ap1") continue;
    EXPECT_NEAR(*std::max_element(end[0].begin(), middle), 1.0 / 3, 1e-3) << scheme;
    EXPECT_NEAR(*std::max_element(middle, end[0].end()), 4.0 / 3, 8e-3) << scheme;
  }
}

/// Two lanes pass their most, 1/2. The queue has that flow too, and a fan leaves the drop.
TEST(VaryingGallery, ALaneDropPassesItsCapacity) {
  const double queue = (3 + std::sqrt(3.0)) / 2;
  const double tail = 1.5 * (0.5 - 2.0 / 3) / (queue - 1);
  const auto exact = [&](double x) {
    return x < tail ? 1 : x < 0 ? queue : std::max(1 - x / 1.5, 0.4);
  };
  for (const std::string& scheme : kGallerySchemes) {
    const FinishedCase run = finished_case("lane_drop", "-scheme " + scheme);
    const Fields& end = run.fields;
    EXPECT_LT(l1_error(end[0], run.grid, exact), scheme == "ap1" ? 0.008 : 0.005) << scheme;
    EXPECT_NEAR(end[0][190], queue, 1e-4) << scheme;
  }
}

/// The two ends act as the states 0 and 1, whose flux is 0.
TEST(VaryingGallery, TheTankKeepsItsMassAndSettlesAsKynchFound) {
  const auto flux = [](double phi) { return phi * (1 - phi) * (1 - phi); };
  std::vector<double> exact = osher_solution(flux, 0, 0.25, {0, 0.6, 240}, 0.9);
  std::ranges::copy(osher_solution(flux, 0.25, 1, {-0.4, 0, 160}, 0.9), std::back_inserter(exact));
  for (const std::string& scheme : kGallerySchemes) {
    const Fields end = finished_case("batch_settling", "-scheme " + scheme).fields;
    EXPECT_NEAR(total_of(end[0]), 0.25, 1e-15) << scheme;
    EXPECT_LT(l1_difference(end, {exact}, 1.0 / 400), scheme == "ap1" ? 0.005 : 0.002) << scheme;
  }
}

/// The pulse is small. Its speed triples in the stent, so half of its pressure returns.
TEST(VaryingGallery, TheStentSendsBackHalfOfAPulse) {
  const double rest = std::numbers::pi / 4;
  const double incident = 1.06 * std::sqrt(6e5 * std::sqrt(rest) / 2.12) * 0.5 / rest;
  for (const auto& [scheme, error] : {std::pair{"ap1", 0.2}, {"ap2", 0.01}, {"ap3", 0.005}}) {
    const std::vector<double> area =
        finished_case("artery_stent", concat("-da_grid_x 2000 -scheme ", scheme)).fields[0];
    const auto peak = [&](int first, int end) {
      return 6e5 * (std::sqrt(*std::max_element(&area[first], &area[end])) - std::sqrt(rest)) /
             incident;
    };
    EXPECT_NEAR(peak(0, 600), 0.5, error) << scheme;
    EXPECT_NEAR(9 * peak(600, 1600), 1.5, error) << scheme;
  }
}

}  // namespace aprelax::test
