// A state at rest must stay so, whatever the coefficients are, and ripples on it must not grow.
#include <gmock/gmock.h>

#include "harness/gallery.hpp"
#include "harness/solve.hpp"
#include "harness/varying.hpp"

namespace aprelax::test {
namespace {

double largest_change(const std::string& options) {
  Simulation simulation = start(setup_from(options));
  const Fields before = gather(simulation);
  simulation.advance(kMostSteps);
  EXPECT_THAT(simulation.setup().derived.warnings, testing::IsEmpty());
  return largest_difference(before, gather(simulation));
}

std::string lake(const std::string& bed, const std::string& level, const std::string& scheme) {
  return concat(kWaterOverBed, "-table_survey '", source_path("run/cases/river_bed.csv"),
                "' -define_b '", bed, "' -initial_h 'max(", level,
                " - b, 0)' -initial_q 0 -domain 0,25 -scheme ", scheme, " ");
}

}  // namespace

TEST(Rest, OfALakeStaysOverAnyBed) {
  // The last two have islands, whose shores lie on faces.
  for (const char* bed : {"0.8*exp(-(x - 10)^2)", "0.5*(x > 8.03 && x < 12)", "survey(40*x)/2",
                          "abs(x - 12)/5", "0.1*sin(x) + 2*(x > 8 && x < 12)"}) {
    for (const std::string& scheme : kGallerySchemes)
      EXPECT_LT(largest_change(lake(bed, "1", scheme) + "-bc wall -ts_max_time 40"), 1e-12)
          << bed << " " << scheme;
  }
}

TEST(Rest, OfALakeStaysBetweenAnyEnds) {
  for (const char* ends : {"-bc outflow", "-bc fixed", "-inflow_left_q 0 -inflow_right_h 1-b",
                           "-boundary_flux_left_h 0 -boundary_flux_right_h 0"}) {
    for (const std::string& scheme : kGallerySchemes)
      EXPECT_LT(largest_change(lake("0.5*sin(x)", "1", scheme) + ends + " -ts_max_time 20"), 1e-12)
          << ends << " " << scheme;
  }
}

TEST(Rest, OfAGasStaysInAnyNozzle) {
  for (const char* area : {"1 + 2.2*(x - 1.5)^2", "x < 1.01 ? 1 : 6", "x^2"}) {
    for (const std::string& scheme : kGallerySchemes) {
      EXPECT_LT(largest_change(concat(kGasInPipe, "-define_A '", area,
                                      "' -initial_D A -initial_m 0 -initial_E 2.5*A -domain 0,3 "
                                      "-bc wall -ts_max_time 10 -scheme ",
                                      scheme)),
                1e-12)
          << area << " " << scheme;
    }
  }
}

TEST(Rest, OfTwoLayersStays) {
  for (const char* scheme : {"ap1", "ap2"}) {
    EXPECT_LT(largest_change(concat(kTwoLayers,
                                    "-define_b '0.25*exp(-50*(x - 0.5)^2) + 0.2*(x > 0.8)' "
                                    "-initial_h1 1 -bc wall -ts_max_time 5 -scheme ",
                                    scheme)),
              1e-12);
  }
}

/// The mean depth of a cell that holds a shore is not the level less its mean bed, so the data
/// move.
TEST(Rest, IsFoundWhereAShoreLiesInsideACell) {
  for (const std::string& scheme : kGallerySchemes) {
    Simulation simulation =
        start(setup_from(lake("0.5*sin(2*x)", "0.03", scheme) + "-bc wall -ts_max_time 400"));
    const Fields data = gather(simulation);
    simulation.advance(kMostSteps);
    const Fields settled = gather(simulation);
    EXPECT_GT(largest_difference(data, settled), 1e-4);
    EXPECT_NEAR(total_of(settled[0]), total_of(data[0]), 1e-14);
    EXPECT_THAT(settled[1], testing::Each(testing::DoubleNear(0, 1e-12))) << scheme;
  }
}

TEST(Rest, ReturnsOnceAWaveHasLeftThroughOpenEnds) {
  for (const std::string& scheme : kGallerySchemes) {
    const Fields end =
        solve(lake("x/50", "1 + 0.3*exp(-(x - 12)^2)", scheme) + "-bc outflow -ts_max_time 100");
    EXPECT_THAT(end[1], testing::Each(testing::DoubleNear(0, 0.01))) << scheme;
  }
}

TEST(DryLand, BeyondAnOpenEndSendsNothingIn) {
  for (const std::string& scheme : kGallerySchemes) {
    const Fields end =
        solve(concat(kWaterOverBed,
                     "-fields h,q,s -flux_s s*q/h -define_b 'x/10 + sin(2*x)/5' -initial_h '4*(x < "
                     "3)' -initial_q 0 -initial_s h -domain 0,12.5 -bc_left wall -bc_right outflow "
                     "-ts_max_time 30 -scheme ",
                     scheme));
    EXPECT_LT(12.5 * total_of(end[0]), 12) << scheme;
    EXPECT_GE(std::ranges::min(end[0]), 0) << scheme;
  }
}

TEST(Ripples, DoNotGrowInABasin) {
  const std::string basin =
      concat(kWaterOverBed,
             "-define_b '-0.01 - x*(1 - x)' -initial_h -b -initial_q '1e-6*sin(5*x)*h' -bc wall "
             "-da_grid_x 20 -ts_max_time 200 -scheme ");
  for (const std::string& scheme : kGallerySchemes) {
    for (const char* tracer : {"", " -fields h,q,s -flux_s s*q/h -initial_s h"})
      EXPECT_THAT(solve(basin + scheme + tracer)[1], testing::Each(testing::DoubleNear(0, 2e-7)))
          << scheme << tracer;
  }
}

/// Manning's law gives the depth at which friction balances the slope.
TEST(UniformFlow, GoesOnThroughAnOpenEnd) {
  const double depth = std::pow(0.03 / std::sqrt(0.001), 0.6);
  for (const auto& [scheme, error] : {std::pair{"ap1", 0.02}, {"ap2", 1e-4}, {"ap3", 0.005}}) {
    const Fields end = solve(
        concat(kWaterOverBed,
               "-source_q '-g*h*dx(b) - g*0.03^2*q*abs(q)/h^(7/3)' -define_b -x/1000 -initial_h "
               "1.1 -initial_q 1 -inflow_left_q 1 -domain 0,1000 -ts_max_time 8000 -scheme ",
               scheme));
    EXPECT_THAT(end[0], testing::Each(testing::DoubleNear(depth, error))) << scheme;
  }
}

/// Friction balances the slope at h = 1 and q = 4, which is supercritical.
TEST(UniformFlow, SettlesRightUpToAnInflow) {
  for (const auto& [scheme, error] : {std::pair{"ap1", 1e-9}, {"ap2", 1e-9}, {"ap3", 1e-6}}) {
    const Fields end = solve(concat(kWaterOverBed,
                                    "-source_q '-g*h*dx(b) - g*0.00125*q*abs(q)/h^(7/3)' -define_b "
                                    "-x/50 -initial_h 1 -initial_q 3.9 -inflow_left_h 1 "
                                    "-inflow_left_q 4 -domain 0,1000 -ts_max_time 2000 -scheme ",
                                    scheme));
    EXPECT_THAT(end[0], testing::Each(testing::DoubleNear(1, error))) << scheme;
  }
}

}  // namespace aprelax::test
