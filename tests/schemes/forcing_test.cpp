#include <gmock/gmock.h>

#include <numeric>

#include "harness/manufactured.hpp"
#include "harness/solve.hpp"

namespace aprelax::test {

/// In L1 against the exact solution, from 100 to 800 cells unless the options say otherwise.
double forced_order(const std::string& options) {
  const auto rows = study_rows("-study_levels 4 " + options);
  const auto error = [](const StudyRow& row) { return row.exact.value().errors[0]; };
  return std::log2(error(rows.front()) / error(rows.back())) /
         std::log2(static_cast<double>(rows.back().cells) /
                   static_cast<double>(rows.front().cells));
}

TEST(ManufacturedSolutions, HaveEachSchemesOrderForEveryDecadeOfEps) {
  for (const auto& [scheme, order] : {std::pair{"ap1", 0.9}, {"ap2", 1.85}, {"ap3", 2.8}}) {
    for (const double eps : {1.0, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 0.0}) {
      EXPECT_GE(forced_order(concat(kManufactured, " -scheme ", scheme, " -eps ", eps)), order)
          << scheme << ", eps = " << eps;
    }
  }
}

TEST(ManufacturedSolutions, HaveTheOrderOfTheComparisonSchemesAndOfTs) {
  for (const auto& [scheme, order] : {std::pair{"explicit -eps 0.1", 0.9},
                                      {"limit -eps 0", 0.9},
                                      {"ts -eps 0.1 -da_grid_x 25", 2.8},
                                      {"ts -eps 1e-7 -da_grid_x 25", 2.8},
                                      {"ts -eps 0.1 -da_grid_x 25 -ts_type cn", 1.85}}) {
    EXPECT_GE(forced_order(concat(kManufactured, " -scheme ", scheme)), order) << scheme;
  }
}

TEST(Inflow, ThatIsSmoothGivesSecondOrder) {
  const std::array<std::string, 5> problems{
      "-fields u -flux_u u -inflow_left_u 'sin(-5*t)' -exact_u 'sin(5*(x - t))' -ts_max_time 1.5",
      "-fields u -flux_u -u^2/2 -inflow_right_u '1/(1 + t)' -exact_u '(2 - x)/(1 + t)' "
      "-ts_max_time 1",
      // Only one of the two waves of sound comes in at each end.
      "-fields p,u -flux_p u -flux_u p -inflow_left_p 'sin(-4*t) + cos(3*t)' "
      "-inflow_right_u 'sin(4 - 4*t) - cos(3 + 3*t)' -exact_p 'sin(4*(x - t)) + cos(3*(x + t))' "
      "-exact_u 'sin(4*(x - t)) - cos(3*(x + t))' -ts_max_time 2.5",
      manufactured_with_inflow() + " -eps 1", manufactured_with_inflow() + " -eps 1e-8"};
  for (const std::string& problem : problems) {
    for (const char* scheme : {"ap2", "ap3"})
      EXPECT_GE(forced_order(concat(problem, " -scheme ", scheme)), 1.9)
          << problem << " " << scheme;
    EXPECT_GE(forced_order(problem), 0.9) << problem;
  }
}

TEST(Inflow, IntoBurgersAtRestBringsExactlyItsFlux) {
  for (const char* scheme : {"ap1", "ap2", "ap3", "explicit", "limit", "ts -cfl 0.4"}) {
    const Fields u = solve(concat(
        "-fields u -flux_u u^2/2 -initial_u 0 -inflow_left_u 1 -ts_max_time 1 -scheme ", scheme));
    EXPECT_NEAR(std::reduce(u[0].begin(), u[0].end()) / 100, 0.5, 1e-13) << scheme;
    EXPECT_NEAR(u[0][45], 1, 1e-3) << scheme;
    EXPECT_NEAR(u[0][55], 0, 1e-3) << scheme;
  }
}

TEST(Inflow, WithTooFewConditionsGetsAWarningAndDoesNotDrift) {
  const std::string gas =
      "-fields rho,m,E -define_p '2*E - m^2/rho' -flux_rho m -flux_m 'm^2/rho + p' -flux_E "
      "'(E + p)*m/rho' -initial_rho 1 -initial_m 0.2 -initial_E 0.52 ";
  const std::string kinetic =
      "-model bgk -bgk_velocities 24 -bgk_vmax 9 -eps 0 -initial_rho 1 -initial_u 0 -initial_T 1 ";
  for (const std::string& problem : {gas + "-inflow_left_m 0.7", kinetic + "-inflow_left_u 0.5"}) {
    const std::string options = problem + " -ts_max_time 0.1 -scheme ap2 -da_grid_x ";
    EXPECT_THAT(setup_from(options + "100").derived.warnings,
                testing::ElementsAre(testing::HasSubstr("give 1 more field")));
    EXPECT_NEAR(solve(options + "400")[0][0], solve(options + "100")[0][0], 2e-3) << problem;
  }
  EXPECT_THAT(setup_from(gas + "-inflow_left_m 0.7 -inflow_left_rho 1.2 -inflow_right_E 0.5")
                  .derived.warnings,
              testing::IsEmpty());
}

TEST(Relaxation, DoesNotDependOnTheUnitsOfEps) {
  for (const char* problem :
       {"-model bgk -bgk_velocities 16 -bgk_vmax 6 -riemann_left 1,0,1 -riemann_right 0.5,0,1 "
        "-bgk_frequency k",
        "-problem jinxin_smooth -jinxin_relaxation 'k*sinh(v - u^2)'",
        "-problem jinxin_smooth -jinxin_relaxation 'k*(v - u^2)' -eps_profile 'eps*(1 + x)'"}) {
    for (const char* scheme : {"ap1", "ap2", "ap3"}) {
      const std::string options =
          concat(problem, " -ts_max_time 0.05 -eps k/128 -scheme ", scheme, " -constant_k ");
      const std::string beta = scheme == std::string("ap1") ? " -beta 2*k" : "";
      for (const char* unit : {"2^70", "2^-70"}) {
        EXPECT_LT(largest_difference(solve(concat(options, unit, beta)),
                                     solve(concat(options, "1", beta))),
                  1e-9)
            << options << unit;
      }
    }
  }
}

TEST(Inflow, AgainstTheFlowHasNoEffect) {
  for (const char* flux : {"u", "u^2/2 -max_speed 4"}) {
    const std::string problem = concat("-fields u -flux_u ", flux,
                                       " -initial_u '2 + sin(3*x)' -inflow_left_u 2 -ts_max_time "
                                       "0.2 -scheme ap3 -inflow_right_u ");
    EXPECT_LT(largest_difference(solve(problem + "1"), solve(problem + "3")), 1e-13) << flux;
  }
}

TEST(Sources, ThatAreFastSettle) {
  for (const char* scheme : {"ap1", "ap2", "ap3"}) {
    const std::string start = concat("-scheme ", scheme, " -ts_max_time 1 -flux_u u -initial_u ");
    // Each settles at u = 2; the second becomes fast only on its way there.
    for (const char* rest :
         {"'sin(2*pi*x)' -fields u -source_u '900*(2 - u)'",
          "0 -fields u -source_u '10 - 10*(u/2)^200'",
          "0 -fields u,v -initial_v 0 -source_u '900*v' -source_v '900*(2 - u - 2*v)'"}) {
      EXPECT_THAT(solve(start + rest)[0], testing::Each(testing::DoubleNear(2, 1e-9)))
          << scheme << " " << rest;
    }
  }
  // Only a scheme that cannot solve such a source lets it set the step.
  const std::string fast = "-fields u -flux_u u -initial_u 1 -source_u -1e4*u";
  EXPECT_EQ(setup_from(fast).clock().steps, 112);
  EXPECT_THAT(setup_from(fast + " -scheme explicit").derived.warnings,
              testing::ElementsAre(testing::HasSubstr("the source has a rate of 10000")));
}

TEST(Sources, SeeTheTimeOfEachSweep) {
  // u = t^4 / 4, which BDF4 follows exactly.
  const Fields u =
      solve("-fields u -flux_u u -initial_u 0 -source_u t^3 -ts_max_time 1 -scheme ap3");
  EXPECT_NEAR(u[0][7], 0.25, 1e-13);
}

}  // namespace aprelax::test
