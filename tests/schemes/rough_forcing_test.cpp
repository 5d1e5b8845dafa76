// Sources that turn stiff, and forcing that is narrower than a cell or a step.
#include <cmath>

#include "harness/samples.hpp"

namespace aprelax::test {
namespace {

const std::string kClean = "-fields c -positive c -flux_c c -initial_c 0 ";

}  // namespace

TEST(StiffSources, KeepTheStepOfTheWavesAtAWetFront) {
  const std::string dam =
      kTypedWater +
      "-riemann_left 1,0 -riemann_right 0,0 -bc outflow -domain 0,100 -ts_max_time 5 ";
  // These are the laws of Manning and Chezy, and laminar friction.
  for (const char* friction :
       {"9.81*0.03^2*q*abs(q)/h^(7/3)", "0.01*q*abs(q)/h^2", "0.003*q/h^2"}) {
    with_ap_schemes(concat(dam, "-source_q -", friction), [&](const Sampled& run) {
      EXPECT_LE(run.setup.clock().steps,
                setup_from(concat(dam, "-scheme ap", run.scheme + 1)).clock().steps);
      EXPECT_NEAR(run.total(0), 50, 1e-6);
      EXPECT_GE(std::ranges::min(run.fields[0]), 0);
      // Ritter's depth would be 0.04 at x = 72, and is 4/9 at the dam.
      EXPECT_LT(run.at(0, 75), 1e-3);
      EXPECT_NEAR(run.at(0, 49.9), 0.5, 0.08);
    });
  }
}

TEST(StiffSources, GiveWhatTheSameTermGivesAsR) {
  const std::string flow =
      kTypedWater + "-initial_h 1+0.2*sin(2*pi*x) -initial_q 0 -ts_max_time 0.2 -max_speed 6 ";
  for (const char* eps : {"1e-1", "1e-4", "1e-9"}) {
    with_ap_schemes(concat(flow, "-source_q (h-q*abs(q)/h^2)/", eps), [&](const Sampled& run) {
      const Fields as_r = solve(
          concat(flow, "-relaxation_q q*abs(q)/h^2-h -eps ", eps, " -scheme ap", run.scheme + 1));
      // The two runs of ap2 start with other sweeps, and so differ by its error.
      EXPECT_LT(largest_difference(run.fields, as_r), run.within(1e-6, 2e-3, 1e-6));
    });
  }
}

TEST(StiffSources, BalanceAStiffR) {
  // The two terms pull v toward u and toward 0, at the same rate.
  with_ap_schemes(
      "-model jinxin -jinxin_equilibrium u -initial_u 1 -eps 1e-8 -source_v -1e8*v -da_grid_x 8",
      [](const Sampled& run) {
        EXPECT_NEAR(run.at(1, 0), 0.5, 1e-9);
        EXPECT_LT(run.setup.clock().steps, 100);
      });
}

TEST(StiffSources, FollowTheirTargetInTime) {
  for (const double rate : {1e2, 1e5, 1e12}) {
    with_ap_schemes(
        concat("-fields u -flux_u u -initial_u 1 -da_grid_x 4 -ts_dt 0.01 -source_u -sin(t)-", rate,
               "*(u^3-cos(t)^3)"),
        [](const Sampled& run) {
          EXPECT_NEAR(run.at(0, 0), std::cos(1), run.within(5e-5, 5e-6, 1e-10));
        });
  }
}

TEST(StiffSources, MaySwitchOnAfterThePilotRunHasEnded) {
  with_ap_schemes(
      "-fields u -flux_u u -initial_u 1 -da_grid_x 4 -ts_max_time 300 -source_u (t>299)*1e9*(2-u)",
      [](const Sampled& run) { EXPECT_NEAR(run.at(0, 0), 2, 1e-6); });
}

TEST(StiffSources, MayActOnTheFieldsInAPulse) {
  const std::string uniform =
      "-fields u -flux_u u -da_grid_x 4 -ts_dt 0.003 -initial_u 1 -source_u ";
  for (const auto& [source, expected] :
       {std::pair{"-5e4*u*(t>0.5003)*(t<0.5004)", std::exp(-5)},
        {"3*u*exp(-((t-0.503)/1e-5)^2)/(1e-5*sqrt(pi))", std::exp(3)},
        {"-1e6*u^2*(t>0.5003)", 1 / (1 + 1e6 * 0.4997)}}) {
    with_ap_schemes(uniform + source, [&, exact = expected](const Sampled& run) {
      EXPECT_NEAR(run.at(0, 0) / exact, 1, 0.03);
    });
  }
  // The pulse takes a bistable R over its threshold.
  for (const char* pulse : {"(t>0.3)*(t<0.4)", "(t>0.5003)*(t<0.5004)"}) {
    with_ap_schemes(
        concat(uniform, "1e6*", pulse, " -initial_u 0 -relaxation_u u*(u-1)*(u-0.5) -eps 1e-6"),
        [](const Sampled& run) { EXPECT_NEAR(run.at(0, 0), 1, 1e-9); });
  }
}

TEST(StiffSources, LeaveAPresetWithThePapersStep) {
  for (const char* source : {"-sin(u)", "-50*u^3"})
    EXPECT_TRUE(setup_from(concat("-problem jinxin_smooth -source_u ", source)).uses_beta());
}

TEST(NarrowSources, KeepTheirTotalInX) {
  for (const char* source : {"abs(x-0.3)<0.001?500:0", "exp(-((x-0.3033)/1e-5)^2)/1e-5/sqrt(pi)",
                             "exp(-((x-0.3033)/0.004)^2)/0.004/sqrt(pi)",
                             "sech((x-0.3)/1e-4)^2/2e-4", "1e6*max(0,1e-3-abs(x-0.2987))"}) {
    with_ap_schemes(concat(kClean, "-source_c ", source),
                    [](const Sampled& run) { EXPECT_NEAR(run.total(0), 1, 1e-9); });
  }
  with_ap_schemes(kClean + "-inflow_left_c 0 -ts_max_time 2 -source_c abs(x-0.3)<0.001?500:0",
                  [](const Sampled& run) { EXPECT_NEAR(run.at(0, 0.8), 1, 1e-9); });
}

TEST(NarrowSources, KeepTheirTotalInTime) {
  for (const char* source :
       {"abs(t-0.3)<1e-4?5000:0", "t<1e-3?1000:0", "(x>0.301&&x<0.302&&t>0.5&&t<0.5001)?1e7:0",
        "(1+sin(2*pi*x))*exp(-((t-0.5)/1e-6)^2)/1e-6/sqrt(pi)",
        "exp(-((x-0.503)/1e-4)^2-((t-0.4)/1e-4)^2)/(pi*1e-8)", "1+cos(400*pi*t)"}) {
    with_ap_schemes(concat(kClean, "-source_c ", source),
                    [](const Sampled& run) { EXPECT_NEAR(run.total(0), 1, 1e-9); });
  }
}

TEST(NarrowSources, KeepTheirTotalAsTheyMove) {
  with_ap_schemes("-fields c -flux_c c -initial_c 0 -source_c abs(x-0.2-t/2)<1e-4?5000:0",
                  [](const Sampled& run) { EXPECT_NEAR(run.total(0), 1, 1e-9); });
}

TEST(NarrowSources, MayMultiplyTheFields) {
  // A filter whose rates add up to 0.02 lets the share exp(-0.02) pass.
  with_ap_schemes(kClean + "-inflow_left_c 1 -ts_max_time 2 -source_c abs(x-0.303)<1e-4?-100*c:0",
                  [](const Sampled& run) { EXPECT_NEAR(run.at(0, 0.8), std::exp(-0.02), 3e-4); });
}

TEST(NarrowSources, GetAWarningWhereTheyCannotBeAveraged) {
  const auto nothing = [](const Sampled& /*run*/) {};
  with_ap_schemes(kClean + "-ts_max_time 0.1 -source_c sin(c+(abs(x-0.3)<1e-4))", nothing,
                  "write it as a product");
  with_ap_schemes(kClean + "-ts_max_time 0.1 -source_c 1+sin(1e7*x)", nothing, "changes too often");
}

TEST(NarrowSources, LeaveAPoleThatTheFieldsCancel) {
  // The solution is u = x.
  with_ap_schemes("-fields u -flux_u u -initial_u x -inflow_left_u 0 -source_u 2-u/x",
                  [](const Sampled& run) {
                    EXPECT_NEAR(run.at(0, 0.505), 0.505, run.within(6e-3, 1e-4, 1e-4));
                  });
}

TEST(NarrowInflow, KeepsItsTotal) {
  for (const char* pulse :
       {"exp(-((t-0.1)/1e-4)^2)/1e-4/sqrt(pi)", "t<1e-5?1e5:0", "(t>0.05&&t<0.15)?10:0"}) {
    with_ap_schemes(concat(kClean, "-ts_max_time 0.4 -inflow_left_c ", pulse),
                    [](const Sampled& run) {
                      EXPECT_NEAR(run.total(0), 1, 1e-9);
                      EXPECT_GE(std::ranges::min(run.fields[0]), 0);
                    });
  }
}

}  // namespace aprelax::test
