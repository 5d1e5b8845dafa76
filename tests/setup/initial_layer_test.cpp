#include <gmock/gmock.h>

#include "harness/linear_jinxin.hpp"
#include "harness/solve.hpp"

namespace aprelax::test {

constexpr std::array kEveryDecade{1.0, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8};
constexpr std::array kLayerOrders{std::pair{"ap2", 1.85}, std::pair{"ap3", 2.8}};
constexpr std::array kUnpreparedProblems{
    "-problem jinxin_smooth",
    "-model jinxin -initial_u '0.2 + 0.1*sin(2*pi*x)' -initial_v 0 -jinxin_a 1 -ts_max_time 0.25",
    "-model broadwell -initial_rho '1 + 0.3*sin(2*pi*x)' -initial_m '0.2*cos(2*pi*x)' "
    "-initial_z 0.9*rho -ts_max_time 0.2"};

TEST(InitialLayers, LeaveTheTrueOrderUniformInEps) {
  for (const auto& [scheme, order] : kLayerOrders) {
    const auto worst = [name = scheme](int cells) {
      double error = 0;
      for (const double eps : kEveryDecade) {
        const Fields fields = solve(
            concat("-jinxin_equilibrium u/2 -initial_u 'sin(2*pi*x)' -initial_v 0 -jinxin_a 1 "
                   "-ts_max_time 0.25 -scheme ",
                   name, " -eps ", eps, " -da_grid_x ", cells));
        error = std::max(
            error, l1_difference(fields, linear_jinxin_solution(cells, eps, 0.25), 1.0 / cells));
      }
      return error;
    };
    const std::array errors{worst(100), worst(200), worst(400), worst(800)};
    for (std::size_t k = 1; k < errors.size(); ++k)
      EXPECT_GE(std::log2(errors[k - 1] / errors[k]), order) << scheme << ", level " << k;
  }
}

TEST(InitialLayers, LeaveTheOrderOfNonlinearProblemsUniformInEps) {
  for (const char* problem : kUnpreparedProblems) {
    for (const auto& [scheme, order] : kLayerOrders) {
      std::map<Index, double> worst;
      for (const StudyRow& row :
           study_rows(concat(problem, " -scheme ", scheme, " -study_levels 5 -study_eps ",
                             exact_text({kEveryDecade.begin(), kEveryDecade.end()})))) {
        worst[row.cells] = std::max(worst[row.cells], row.difference.errors[0]);
      }
      for (const Index cells : {400, 800, 1600})
        EXPECT_GE(std::log2(worst.at(cells / 2) / worst.at(cells)), order) << problem << scheme;
    }
  }
}

/// A plan that steps over the layer, or leaves it too soon, is wrong in the first steps only. So
/// this compares each of those with the exact v = e^(-t / eps) of uniform data. The conserved
/// fields feel the integral of that error over time.
TEST(InitialLayers, AreFollowedInEveryStep) {
  for (const auto& [scheme, order] : kLayerOrders) {
    const auto worst = [name = scheme](int cells) {
      double error = 0;
      for (double eps = 1; eps > 1e-8; eps /= 3) {
        Simulation simulation =
            start(setup_from(concat("-fields u,v -flux_u v -flux_v u -relaxation_v v -initial_u 1 "
                                    "-initial_v 1 -ts_max_time 1 -scheme ",
                                    name, " -eps ", exact_text(eps), " -da_grid_x ", cells)));
        double integral = 0;
        while (simulation.step() < 100) {
          simulation.advance(1);
          integral += std::abs(gather(simulation)[1][0] - std::exp(-simulation.time() / eps));
        }
        error = std::max(error, integral * simulation.setup().clock().dt());
      }
      return error;
    };
    EXPECT_GE(std::log2(worst(100) / worst(400)) / 2, order) << scheme;
  }
}

Index counted_sweeps = 0;

class SweepCounter final : public Scheme {
 public:
  [[nodiscard]] bool step(Tile& tile, const Step& /*step*/) const override {
    counted_sweeps += tile.first_cell == 0 ? 1 : 0;
    return true;
  }
};

/// Counts the sweeps that a run asks of its scheme.
double sweeps_of(aprelax::Setup setup) {
  setup.problem.scheme.make = [](const Equations&,
                                 std::optional<double>) -> std::unique_ptr<Scheme> {
    return std::make_unique<SweepCounter>();
  };
  counted_sweeps = 0;
  solve(setup);
  return static_cast<double>(counted_sweeps);
}

/// The largest ratio of the sweeps to those of the same run without a layer.
double most_extra_work(const std::string& problem) {
  double most = 0;
  for (const auto& [scheme, order] : kLayerOrders) {
    for (const double eps : kEveryDecade) {
      const auto coarsest = setup_from(concat(problem, " -scheme ", scheme, " -eps ", eps));
      for (const Index level : {0, 3, 10}) {
        // The number of sweeps does not depend on the cells, so only the step is refined.
        aprelax::Setup run = coarsest;
        run.derived.clock.steps <<= level;
        const double with_layer = sweeps_of(run);
        run.derived.layer = {};
        most = std::max(most, with_layer / sweeps_of(run));
      }
    }
  }
  return most;
}

TEST(InitialLayers, CostAtMostTwiceTheSweepsAndOnPreparedDataATenthMore) {
  for (const char* problem : kUnpreparedProblems)
    EXPECT_THAT(most_extra_work(problem), testing::AllOf(testing::Gt(1.1), testing::Le(2)));
  EXPECT_LE(most_extra_work("-model broadwell -initial_rho '1e-6 + sin(pi*x)^8' -initial_m 0 "
                            "-initial_z rho -ts_max_time 0.2"),
            2);
  EXPECT_LE(most_extra_work("-problem broadwell_smooth"), 1.1);
  EXPECT_LE(most_extra_work("-model jinxin -ts_max_time 0.15 -jinxin_a 1 -initial_u '0.2 + "
                            "0.1*sin(2*pi*x)' -initial_v "
                            "'u^2 - eps*(1 - 4*u^2)*(1 + u^2 + u^4)*0.2*pi*cos(2*pi*x)'"),
            1.1);
}

TEST(SweepPlans, FillEachStepExactly) {
  for (const double rate : {0.0, 30.0, 1e5, 1e20}) {
    const SweepPlan plan(4, true, 1e-3, {.size = 1, .slowest_rate = rate / 3, .fastest_rate = rate},
                         {rate == 30 ? 5 : 0, 1000});
    for (Index step = 5; step < 1000; ++step) {
      double length = 0;
      for (Index sweep = plan.sweeps_before(step); sweep < plan.sweeps_before(step + 1); ++sweep) {
        length += plan.length_of(sweep);
        ASSERT_EQ(plan.step_of(sweep), step + 1);
      }
      ASSERT_NEAR(length, 1, 1e-14) << rate << " " << step;
    }
  }
}

}  // namespace aprelax::test
