// The step that follows the solution.
#include "harness/gallery.hpp"
#include "harness/samples.hpp"

namespace aprelax::test {
namespace {

using testing::AllOf;
using testing::Gt;
using testing::HasSubstr;
using testing::Lt;

/// Returns the length of each step.
std::vector<double> steps_of(const std::string& options) {
  Simulation simulation = start(setup_from(options));
  std::vector<double> lengths;
  while (!simulation.is_finished()) {
    const double before = simulation.time();
    simulation.advance(1);
    lengths.push_back(simulation.time() - before);
  }
  return lengths;
}

}  // namespace

/// u = e^(rate t) everywhere, so the step should be cfl dx / u.
TEST(FollowingSteps, KeepTheirCflNumberWhileTheSpeedsRiseOrFall) {
  for (const auto& [scheme, cfl] : {std::pair{"ap1", 0.9}, {"ap2", 0.9}, {"ap3", 0.2}}) {
    for (const double rate : {2.0, -2.0}) {
      const std::vector<double> lengths =
          steps_of(concat("-fields u -flux_u u^2/2 -initial_u 1 -da_grid_x 800 -source_u ", rate,
                          "*u -scheme ", scheme));
      const double fewest = std::expm1(rate) / rate * 800 / cfl;
      EXPECT_THAT(static_cast<double>(lengths.size()) / fewest, AllOf(Gt(0.9), Lt(1.1)))
          << scheme << rate;
      double time = 0;
      for (const double dt : lengths) {
        ASSERT_LT(std::exp(rate * time) * dt * 800, 1.51 * cfl) << scheme << " at " << time;
        time += dt;
      }
      EXPECT_NEAR(time, 1, 1e-13);
    }
  }
}

TEST(FollowingSteps, AreFixedByMaxSpeedAndCappedByTsDt) {
  const std::string burgers = "-fields u -flux_u u^2/2 -initial_u sin(2*pi*x) ";
  EXPECT_THAT(steps_of(burgers + "-max_speed 1.8"),
              AllOf(testing::SizeIs(200), testing::Each(testing::DoubleNear(0.005, 1e-15))));
  EXPECT_THAT(steps_of(burgers + "-ts_dt 0.004"),
              AllOf(testing::SizeIs(250), testing::Each(testing::DoubleNear(0.004, 1e-14))));
  EXPECT_THAT(failure_of([&] { solve(burgers + "-max_speed 0.5"); }),
              HasSubstr("is too fast for the time step"));
}

/// The pilot run ends long before these speeds come.
TEST(FollowingSteps, OutlastThePilotRun) {
  with_ap_schemes(kTypedWater +
                      "-initial_h 1 -initial_q 0 -bc_right wall -inflow_left_q 0.005 -ts_max_time "
                      "200 -da_grid_x 20",
                  [](const Sampled& run) {
                    EXPECT_NEAR(run.total(0), 2, run.within(0.03, 1e-5, 2e-3));
                    // The end must not feed the sloshing.
                    EXPECT_LT(std::ranges::max(run.fields[1]), 0.01);
                  });
}

/// A jet of speed 30 starts within an epoch. Its shock moves at (30 + 1) / 2.
TEST(FollowingSteps, AreTakenAgainWhenAWaveIsTooFast) {
  with_ap_schemes(
      "-fields u -flux_u u^2/2 -initial_u 1 -inflow_left_u t<3?1:30 -ts_max_time 3.04 -da_grid_x "
      "400",
      [](const Sampled& run) {
        EXPECT_NEAR(run.total(0), 1 + 29 * 15.5 * 0.04, 0.3);
        EXPECT_LE(std::ranges::max(run.fields[0]), run.within(30, 30.3, 31));
      });
}

/// u' = u^2 has no value past t = 1.
TEST(FollowingSteps, EndWhereTheSpeedsBlowUp) {
  for (const std::string& scheme : kGallerySchemes) {
    EXPECT_THAT(failure_of([&] {
                  solve(
                      "-fields u -flux_u u^2/2 -initial_u 1 -source_u u^2 -ts_max_time 2 "
                      "-da_grid_x 20 -scheme " +
                      scheme);
                }),
                testing::ContainsRegex("^3: the solution broke down at t = (0\\.9|1)"));
  }
}

/// A planar blast of energy E in each half has its shock at (E t^2 / (0.5387 rho))^(1/3) for
/// gamma = 1.4 (Sedov 1959; Kamm and Timmes 2007).
TEST(FollowingSteps, TakeSedovsBlastInFewSteps) {
  const std::string blast = kTypedGas +
                            "-initial_rho 1 -initial_m 0 -initial_E "
                            "abs(x)<2/1601?3.2e6*1601/4:1e-12 -domain -2,2 -bc outflow "
                            "-da_grid_x 1601 -ts_max_time 1e-3 -scheme ap2";
  Simulation simulation = start(setup_from(blast));
  simulation.advance(kMostSteps);
  EXPECT_LT(simulation.step(), 9000);
  const Fields gas = gather(simulation);
  const Index peak = std::max_element(gas[0].begin() + 800, gas[0].end()) - gas[0].begin();
  EXPECT_NEAR(simulation.setup().grid().centre(peak), std::cbrt(1.6 / 0.5387), 0.01);
  EXPECT_NEAR(total_of(gas[2]) * 4 / 3.2e6, 1, 1e-13);
}

TEST(FollowingSteps, LeaveStudiesTheirOrders) {
  const std::string wave =
      "-fields u -flux_u u^2/2 -initial_u (1+x)/2 -inflow_left_u 1/(2+t) -exact_u (1+x)/(2+t) "
      "-ts_max_time 2 ";
  for (const auto& [scheme, order] : {std::pair{"ap1", 1.0}, {"ap2", 2.0}}) {
    for (const StudyRow& row :
         study_rows(concat(wave, "-da_grid_x 200 -study_levels 5 -scheme ", scheme)))
      EXPECT_NEAR(row.exact.value().orders[0].value_or(0), order, 0.25)
          << scheme << " " << row.cells;
  }
  const auto rows = study_rows(wave + "-study_levels 5 -study_refine step");
  for (std::size_t r = 1; r < rows.size(); ++r) {
    EXPECT_NEAR(rows[r - 1].dt / rows[r].dt, 2, 0.05);
    EXPECT_NEAR(rows[r].difference.orders[0].value_or(0), 1, 0.1);
  }
}

}  // namespace aprelax::test
