// Relaxation terms outside the paper's setting. Uniform data obey U' = -R(U) / eps, whose solution
// is known in each case.
#include <cmath>
#include <numbers>

#include "harness/samples.hpp"

namespace aprelax::test {
namespace {

const std::string kUniformly = " -da_grid_x 4 -ts_dt 0.005 ";
const std::string kScalar = "-fields u -flux_u u" + kUniformly;
const std::string kPair = "-fields u,v -flux_u u -flux_v v" + kUniformly;
const std::string kColdFuel =
    "-fields T,y -flux_T T -flux_y y -relaxation_y y*exp(-20/T) -initial_T x<0.5?1:10 -initial_y 1 "
    "-eps 1e-6 -ts_max_time 0.1 -da_grid_x 400";

double gas_pressure(const Sampled& run) {
  return 0.4 * (run.at(2, 0) - std::pow(run.at(1, 0), 2) / run.at(0, 0) / 2);
}

}  // namespace

TEST(RatesFarApart, LeaveColdFuelUnburnt) {
  with_ap_schemes(kColdFuel, [](const Sampled& run) {
    EXPECT_NEAR(run.at(1, 0.35), std::exp(-0.1 * std::exp(-20) / 1e-6), 1e-9);
    EXPECT_NEAR(run.at(1, 0.85), 0, 1e-12);
  });
}

TEST(RatesFarApart, LeaveTheSlowProcessOfACellSlow) {
  // With s1 = 0 and s2 decaying at the rate 1, this is the amplitude of a standard linear solid.
  with_ap_schemes(
      "-fields g,v,s1,s2 -flux_g -v -flux_v -(g+s1+s2) -flux_s1 -v -flux_s2 -v -relaxation_s1 s1 "
      "-relaxation_s2 eps*s2 -initial_g sin(2*pi*x) -initial_v 0 -initial_s1 g -initial_s2 g "
      "-ts_max_time 0.7 -da_grid_x 400 -eps 1e-6",
      [](const Sampled& run) {
        EXPECT_NEAR(run.at(0, 0.25), 0.836, run.within(0.02, 1e-3, 1e-3));
      });
  with_ap_schemes(
      kPair +
          "-relaxation_u 1e12*(u-v)+u -relaxation_v 1e12*(v-u) -initial_u 2 -initial_v 0 -eps 1",
      [](const Sampled& run) {
        EXPECT_NEAR(run.at(1, 0), std::exp(-0.5), run.within(1e-3, 1e-4, 1e-4));
      });
}

TEST(RatesFarApart, MayFallInTime) {
  // The rate is u = exp(-1e4 t), so v loses just the factor e.
  with_ap_schemes(kPair + "-relaxation_u u -relaxation_v u*v -initial_u 1 -initial_v 1 -eps 1e-4",
                  [](const Sampled& run) {
                    EXPECT_NEAR(run.at(1, 0), std::exp(-1), run.within(1e-5, 3e-4, 1e-5));
                  });
}

TEST(RatesFarApart, GetAWarningWhereBetaMustStay) {
  using testing::AllOf;
  using testing::ElementsAre;
  using testing::HasSubstr;
  EXPECT_THAT(warnings_of(kColdFuel + " -beta 0.15"),
              ElementsAre(AllOf(HasSubstr("far too fast"), HasSubstr("leave out -beta"))));
  const std::string thin =
      "-model broadwell -initial_rho x<0.5?1:1e-3 -initial_m 0 -initial_z rho -ts_max_time 0.1 ";
  EXPECT_THAT(warnings_of(thin + "-eps 1e-3"),
              ElementsAre(AllOf(HasSubstr("far too fast"), HasSubstr("-scheme ap2"))));
  // Here the step resolves beta, and there it resolves no rate.
  EXPECT_THAT(warnings_of(thin + "-eps 1"), testing::IsEmpty());
  EXPECT_THAT(warnings_of(thin + "-eps 1e-8"), testing::IsEmpty());
}

TEST(RatesFarApart, AreRememberedByTheStoredOptions) {
  const auto setup = setup_from(kColdFuel);
  EXPECT_FALSE(setup.uses_beta());
  EXPECT_FALSE(resolved_options(setup).contains("-beta"));
  EXPECT_TRUE(setup_from(kScalar + "-relaxation_u u -initial_u 1").uses_beta());
}

TEST(SeveralStableStates, AreReachedFromTheirOwnBasins) {
  struct Case {
    const char* term;
    double start;
    double end;
  };
  for (const Case& each : {Case{"u*(u-1)*(u-0.5)", 0.4, 0},
                           {"u*(u-1)*(u-0.5)", 0.500001, 1},
                           {"sin(u)", 1.5, 0},
                           {"sin(u)", 3.2, 2 * std::numbers::pi},
                           {"u*(u-1)", 1e-30, 1}}) {
    for (const char* eps : {"0", "1e-9", "1e-3"}) {
      with_ap_schemes(
          concat(kScalar, "-relaxation_u ", each.term, " -initial_u ", each.start, " -eps ", eps),
          [&](const Sampled& run) { EXPECT_NEAR(run.at(0, 0), each.end, 1e-12); });
    }
  }
}

TEST(DoubleRoots, AreApproachedAsAPowerOfTime) {
  const std::string chain =
      "-fields a,b,c -flux_a a -flux_b b -flux_c c -relaxation_a a -relaxation_b 100*b^2-a "
      "-relaxation_c -100*b^2 -initial_a 1 -initial_b 0 -initial_c 0" +
      kUniformly;
  for (const double eps : {1.0, 1e-8, 0.0}) {
    with_ap_schemes(concat(chain, "-eps ", eps), [&](const Sampled& run) {
      EXPECT_NEAR(run.at(0, 0), std::exp(-1 / eps), run.within(1e-3, 2e-6, 1e-10));
      EXPECT_NEAR(run.at(0, 0) + run.at(1, 0) + run.at(2, 0), 1, 1e-13);
      EXPECT_NEAR(run.at(1, 0), eps / 100, eps < 1 ? eps / 1000 + 1e-14 : 0.06);
    });
  }
  // Haff's law, and a double root that is not at 0.
  for (const double eps : {1.0, 1e-3, 1e-9}) {
    with_ap_schemes(concat(kScalar, "-relaxation_u u^1.5 -positive u -initial_u 1 -eps ", eps),
                    [&](const Sampled& run) {
                      EXPECT_NEAR(run.at(0, 0) * std::pow(1 + 0.5 / eps, 2), 1,
                                  run.within(0.3, 2e-3, 2e-3));
                    });
    with_ap_schemes(
        concat(kScalar, "-relaxation_u (u-1)^2 -initial_u 2 -eps ", eps), [&](const Sampled& run) {
          EXPECT_NEAR((run.at(0, 0) - 1) * (1 + 1 / eps), 1, run.within(0.1, 1e-3, 1e-3));
        });
  }
}

TEST(NonlinearInvariants, HoldAtEveryEps) {
  for (const double eps : {0.5, 1e-3, 1e-8, 0.0}) {
    // Friction takes kinetic energy, and leaves the pressure.
    with_ap_schemes(
        concat(kTypedGas, kUniformly,
               "-relaxation_m m -relaxation_E m*u -initial_rho 1 -initial_m 1 -initial_E 3 -eps ",
               eps),
        [&](const Sampled& run) {
          EXPECT_NEAR(run.at(1, 0), std::exp(-1 / eps), run.within(2e-3, 1e-5, 1e-9));
          EXPECT_NEAR(gas_pressure(run), 1, run.within(2e-3, 1e-3, 2e-4));
        });
    // The state slides along the circle u^2 + v^2 = 1, to v = 0.
    with_ap_schemes(
        concat(kPair, "-relaxation_u -v^2 -relaxation_v u*v -initial_u 0 -initial_v 1 -eps ", eps),
        [&](const Sampled& run) {
          EXPECT_NEAR(run.at(0, 0), std::tanh(1 / eps), run.within(5e-3, 1e-3, 1e-4));
        });
  }
}

TEST(CurvesOfEquilibria, AreMetWhereThePathEnds) {
  for (const char* eps : {"1e-2", "1e-10", "0"}) {
    // Of u' = -u - u^2, the second reaction takes the part 1 - log 2.
    with_ap_schemes(
        concat(kPair, "-relaxation_u u+u^2 -relaxation_v -u^2 -initial_u 1 -initial_v 0 -eps ",
               eps),
        [](const Sampled& run) {
          EXPECT_NEAR(run.at(1, 0), 1 - std::log(2), run.within(1e-3, 5e-4, 1e-4));
        });
    // A viscoplastic stress falls to the yield stress, and no further.
    with_ap_schemes(
        concat(kScalar, "-relaxation_u sign(u)*max(abs(u)-1,0) -initial_u -3 -eps ", eps),
        [](const Sampled& run) { EXPECT_NEAR(run.at(0, 0), -1, run.within(1e-9, 1e-6, 1e-6)); });
  }
}

TEST(JumpsInR, HoldAStateThatIsPushedFromBothSides) {
  for (const double eps : {2.0, 0.5, 1e-8, 0.0}) {
    with_ap_schemes(
        concat(kPair,
               "-relaxation_u sign(u-v) -relaxation_v -sign(u-v) -initial_u 3 -initial_v 1 -eps ",
               eps),
        [&](const Sampled& run) {
          EXPECT_NEAR(run.at(0, 0), std::max(3 - 1 / eps, 2.0), run.within(1e-5, 2e-3, 2e-3));
        });
    with_ap_schemes(
        concat(kScalar, "-relaxation_u sign(u) -initial_u 1 -eps ", eps), [&](const Sampled& run) {
          EXPECT_NEAR(run.at(0, 0), std::max(1 - 1 / eps, 0.0), run.within(1e-12, 3e-7, 1e-11));
        });
  }
}

TEST(JumpsInR, MayBeAPoleAtTheEquilibrium) {
  // The solution u = sqrt(1 - 2 t) reaches 0 at t = 1/2.
  const std::string pole =
      kScalar + "-equilibrium_u 0 -relaxation_u u/(u^2+1e-60) -initial_u 1 -eps 1 -scheme ";
  for (const char* scheme : {"ap1", "ap2", "ap3"})
    EXPECT_NEAR(solve(pole + scheme)[0][0], 0, 1e-9) << scheme;
}

TEST(NoEquilibrium, IsNeededAtAFiniteEps) {
  const std::string rotation =
      kPair + "-relaxation_u v -relaxation_v -u -initial_u 1 -initial_v 0 ";
  with_ap_schemes(rotation + "-eps 1", [](const Sampled& run) {
    EXPECT_NEAR(run.at(0, 0), std::cos(1), run.within(2e-3, 1e-5, 1e-10));
  });
  const std::string drift = kScalar + "-relaxation_u -1-u^2 -initial_u 0 ";
  with_ap_schemes(drift + "-eps 1", [](const Sampled& run) {
    EXPECT_NEAR(run.at(0, 0), std::tan(1), run.within(2e-2, 5e-4, 1e-6));
  });
  // Backward Euler alone would turn a growth of e^4 in each step into a decay.
  const std::string growth = kScalar + "-relaxation_u -u -initial_u 1 ";
  EXPECT_NEAR(std::log(solve(growth + "-eps 0.00125 -ts_max_time 0.05")[0][0]), 40, 1e-2);
  for (const std::string& options : {rotation, drift, growth})
    EXPECT_THAT(failure_of([&] { setup_from(options + "-eps 0"); }),
                testing::HasSubstr("2: eps = 0 needs an equilibrium"));
  EXPECT_THAT(failure_of([&] { setup_from(rotation + "-beta 1"); }),
              testing::HasSubstr("leave out -beta"));
  for (const char* scheme : {"explicit", "ts"})
    EXPECT_NEAR(solve(concat(rotation, "-eps 1 -scheme ", scheme))[0][0], std::cos(1), 2e-3);
  // The solution of u' = 1 + u^2 ends at t = pi / 2.
  EXPECT_THAT(failure_of([&] { solve(drift + "-eps 0.5"); }),
              testing::HasSubstr("3: the solution broke down at t = 0.7"));
}

TEST(NoEquilibrium, AnOscillationThatTheStepMissesGetsAWarningAndStaysBounded) {
  for (const char* eps : {"4e-3", "2e-3", "1e-8"}) {
    with_ap_schemes(
        concat(kPair, "-relaxation_u v -relaxation_v -u -initial_u 1 -initial_v 0 -eps ", eps),
        [](const Sampled& run) { EXPECT_LE(std::hypot(run.at(0, 0), run.at(1, 0)), 1); },
        "only their mean");
  }
}

TEST(ValuesNearUnderflow, DoNotStopAFront) {
  // The isotherm q(c) has the value 2 at c = 1, so a third of what flows in stays in the fluid.
  for (const char* isotherm : {"4*c/(1+c)", "2*tanh(3*c)/tanh(3)", "2*sqrt(max(c,0))"}) {
    with_ap_schemes(concat("-fields c,q -positive c -flux_c c -define_r q-", isotherm,
                           " -relaxation_q r -relaxation_c -r -initial_c 0 -inflow_left_c 1 "
                           "-ts_max_time 1.5 -eps 1e-3 -da_grid_x 200"),
                    [](const Sampled& run) {
                      EXPECT_NEAR(run.total(0), 0.5, 4e-3);
                      EXPECT_NEAR(run.total(0) + run.total(1), 1.5, 1e-11);
                      EXPECT_GE(std::ranges::min(run.fields[0]), 0);
                    });
  }
}

TEST(ADyingSpecies, DoesNotSlowOtherReactions) {
  // The limiter cuts a sweep's history where y would turn negative.
  with_ap_schemes(
      "-fields rho,y,z -positive rho,y -flux_rho rho^2/2 -flux_y y -flux_z z -relaxation_y 300*y "
      "-relaxation_z z "
      "-initial_rho 1 -initial_y 1 -initial_z 1 -eps 1" +
          kUniformly,
      [](const Sampled& run) { EXPECT_NEAR(run.at(2, 0), std::exp(-1), 1e-3); });
}

}  // namespace aprelax::test
