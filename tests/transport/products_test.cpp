#include <gmock/gmock.h>

#include "harness/gallery.hpp"
#include "harness/osher.hpp"
#include "harness/solve.hpp"
#include "harness/varying.hpp"
#include "time_loop/error_norms.hpp"

namespace aprelax::test {
namespace {

double true_l1_error(const std::string& options) {
  Simulation simulation = start(setup_from(options));
  simulation.advance(kMostSteps);
  return true_error(simulation).value_or(Difference::Result{}).norms[0];
}

}  // namespace

/// The sources make u = ue and v = a ue^2 / 8 + eps w the solution for every eps.
TEST(Products, AndCoefficientsKeepEachOrderForEveryDecadeOfEps) {
  const std::string system =
      "-fields u,v -define_a '1 + 0.5*sin(2*pi*x)' -define_ax 'pi*cos(2*pi*x)' -flux_u v -flux_v "
      "a*u "
      "-equilibrium_v a*u^2/8 -relaxation_v '(v - a*u^2/8)*(1 + u^2 + a)' -define_phase '2*pi*(x - "
      "t/2)' "
      "-define_ue '1 + 0.2*sin(phase)' -define_ux '0.4*pi*cos(phase)' -define_w '0.1*cos(phase)' "
      "-define_wx '-0.2*pi*sin(phase)' -source_u '-ux/2 + ax*ue^2/8 + a*ue*ux/4 + eps*wx' "
      "-source_v '-u*dx(a*u^2)/4 - a*ue*ux/8 - eps*wx/2 + ax*ue + a*ux + ue*(ax*ue^2 + "
      "2*a*ue*ux)/4 + w*(1 + ue^2 + a)' "
      "-exact_u ue -exact_v 'a*ue^2/8 + eps*w' -ts_max_time 0.3 ";
  for (const auto& [scheme, order] : {std::pair{"ap1", 0.9}, {"ap2", 1.85}, {"ap3", 2.8}}) {
    for (const double eps : {1.0, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 0.0}) {
      const std::string options = concat(system, "-scheme ", scheme, " -eps ", eps, " -da_grid_x ");
      EXPECT_GE(std::log2(true_l1_error(options + "100") / true_l1_error(options + "200")), order)
          << scheme << " " << eps;
    }
  }
}

TEST(Products, KeepPressureAndVelocityAtAnInterfaceOfTwoGases) {
  for (const std::string& scheme : kGallerySchemes) {
    for (const double density : {0.125, 1000.0}) {
      const Fields end = solve(concat(
          "-fields rho,m,E,G -positive rho,p -define_u m/rho -define_p '(E - m*u/2)/G' -flux_rho m "
          "-flux_m 'm*u + p' -flux_E '(E + p)*u' -source_G '-u*dx(G)' -define_drop 'abs(x - 0.5) < "
          "0.203' "
          "-initial_rho 'drop ? ",
          density,
          " : 1' -initial_m rho/2 -initial_E '2.5 - drop + rho/8' -initial_G '2.5 - drop' -scheme ",
          scheme));
      for (std::size_t c = 0; c < end[0].size(); ++c) {
        const double u = end[1][c] / end[0][c];
        ASSERT_NEAR(u, 0.5, 1e-10) << scheme << " " << density;
        ASSERT_NEAR((end[2][c] - end[1][c] * u / 2) / end[3][c], 1, 1e-10)
            << scheme << " " << density;
      }
      // The drop has moved to the ends.
      EXPECT_LT(end[3][0], 1.51);
    }
  }
}

/// The impedance goes from 1 to 6, so the pressure on both sides becomes 12/7.
TEST(Products, GiveSoundItsExactJumpAtALayer) {
  for (const std::string& scheme : kGallerySchemes) {
    const Fields end = solve(
        "-fields p,u -source_p '-(x < 0 ? 1 : 9)*dx(u)' -source_u '-dx(p)/(x < 0 ? 1 : 4)' "
        "-initial_p 'x < -0.5' -initial_u p -bc outflow -domain -1,1 -da_grid_x 400 -ts_max_time "
        "0.9 -scheme " +
        scheme);
    for (const int cell : {160, 199, 200, 240}) EXPECT_NEAR(end[0][cell], 12.0 / 7, 1e-5) << scheme;
  }
}

/// With this energy, Sedov's shock is at r = 1 when t = 1 (Kamm and Timmes 2007).
TEST(Products, GiveASphericalBlastItsRadiusAndKeepItsEnergy) {
  for (const std::string& scheme : kGallerySchemes) {
    Simulation simulation = start(setup_from(
        concat(kGasInPipe,
               "-define_A 4*pi*x^2 -initial_D A -initial_m 0 -initial_E 'A*(1e-8 + (x < "
               "0.024)*0.851072/(4/3*pi*0.024^3))' -domain 0,1.2 -bc wall -da_grid_x 200 -scheme ",
               scheme)));
    const double energy = total_of(gather(simulation)[2]);
    simulation.advance(kMostSteps);
    const Fields end = gather(simulation);
    EXPECT_NEAR(total_of(end[2]) / energy, 1, 1e-13) << scheme;
    const Index peak = std::ranges::max_element(end[0]) - end[0].begin();
    EXPECT_NEAR(simulation.setup().grid().centre(peak), 1, 0.015) << scheme;
  }
}

/// On the straight path, u u_x has the shocks of Burgers' equation.
TEST(Products, OfOneFieldOpenFansAndMoveShocks) {
  const auto exact = [](double x) { return x < 0.7 ? std::clamp(x / 0.4, -1.0, 1.0) : 0; };
  for (const std::string& scheme : kGallerySchemes) {
    const aprelax::Setup setup = setup_from(
        "-fields u -source_u '-u*dx(u)' -initial_u 'x < 0 ? -1 : x < 0.5' -domain -1,1 -bc outflow "
        "-ts_max_time 0.4 -da_grid_x 400 -scheme " +
        scheme);
    EXPECT_LT(l1_error(solve(setup)[0], setup.grid(), exact), scheme == "ap1" ? 0.02 : 0.006)
        << scheme;
  }
}

TEST(Coefficients, LeaveAFluxThatIsNotConvexItsEntropySolution) {
  for (const std::string& scheme : kGallerySchemes) {
    const aprelax::Setup setup = setup_from(
        "-fields u -flux_u 'u^2/(u^2 + (x < -0.1 ? 1 : 0.5)*(1 - u)^2)' -initial_u 'x < 0' -domain "
        "-0.25,0.75 -bc outflow -ts_max_time 0.4 -da_grid_x 400 -scheme " +
        scheme);
    const auto flux = [](double u) { return u * u / (u * u + 0.5 * (1 - u) * (1 - u)); };
    EXPECT_LT(l1_difference(solve(setup), {osher_solution(flux, 1, 0, setup.grid(), 0.4)},
                            setup.grid().dx()),
              0.005)
        << scheme;
  }
}

/// Between its two slow waves, a step of the interface is at half its height.
TEST(Coefficients, LeaveSlowWavesAsTheyAreOnAFlatBed) {
  for (const char* scheme : {"ap2", "ap3"}) {
    const Fields end =
        solve(concat(kTwoLayers,
                     "-define_b 0.05*sin(x) -initial_h1 'x < 0 ? 0.95 : 1.05' -domain -5,5 -bc "
                     "outflow -ts_max_time 7 -da_grid_x 200 -scheme ",
                     scheme));
    for (const int cell : {80, 100, 120}) EXPECT_NEAR(end[0][cell], 1, 0.002) << scheme;
    EXPECT_NEAR(end[0][0], 0.95, 0.001) << scheme;
  }
}

TEST(Coefficients, KeepATracerInItsRange) {
  for (const std::string& scheme : kGallerySchemes) {
    const Fields end = solve(concat(kWaterOverBed,
                                    "-fields h,q,s -flux_s s*q/h -define_b 0.3*sin(2*pi*x) "
                                    "-initial_h 1-b -initial_q 0.5 -initial_s h*(x<0.5) -scheme ",
                                    scheme));
    for (std::size_t c = 0; c < end[0].size(); ++c)
      ASSERT_NEAR(end[2][c] / end[0][c], 0.5, 0.5 + 1e-12) << scheme;
  }
}

TEST(Products, AreTheSameHoweverTheyAreWritten) {
  const std::string flow = concat(
      kWaterOverBed,
      "-define_b 0.25*sin(2*pi*x) -initial_h 1 -initial_q 0.3 -ts_max_time 0.1 -scheme ap2 ");
  const Fields plain = solve(flow);
  for (const char* source :
       {"-define_slope dx(b) -source_q -g*h*slope", "-source_q '-g*h*dx(0.25*sin(2*pi*x))'",
        "-source_q '-(dx(b)*3*g - g*dx(b))*h/2 + dx(7)'", "-source_q 'h > 0 ? -g*h*dx(b) : 0'",
        "-source_q 'g*h*dx(h) - g*h*dx(h + b)'", "-constant_dx 9.81 -source_q -dx*h*dx(b)"})
    EXPECT_LT(largest_difference(solve(flow + source), plain), 1e-12) << source;
}

TEST(Products, AreRefusedWhereTheyCannotWork) {
  const std::string water =
      concat(kWaterOverBed, "-define_b x -initial_h 1 -initial_q 0 -bc wall ");
  for (const auto& [options, words] : std::vector<std::pair<std::string, std::string>>{
           {water + "-source_q dx(h)^2", "-source_q is not linear in dx"},
           {water + "-source_q h*dx(dx(h))", "is not linear in dx"},
           {water + "-source_q sign(dx(b))", "is not linear in dx"},
           {water + "-source_q h/dx(b)", "is not linear in dx"},
           {water + "-source_q t*dx(b)", "but not on t"},
           {water + "-source_q 20*h*dx(h)",
            "not hyperbolic at h = 1, q = 0: dF/dU, with the terms in dx,"},
           {water + "-source_h dx(h)", "-odd is not a symmetry of the equation of h"},
           {water + "-flux_h dx(q)", "-flux_h: dx is allowed only in"},
           {water + "-initial_q dx(b)", "-initial_q: dx is allowed only in"},
           {water + "-relax_fluxes", "without -relax_fluxes"},
           {water + "-scheme ts", "-scheme ts cannot take x in a flux"},
           {water + "-scheme explicit", "-scheme explicit cannot take x in a flux"},
           {water + "-define_b 1/(x-0.5)", "no finite mean in the cell at x = 0.495"},
           {"-problem jinxin_smooth -source_u dx(u)", "in a system of your own"},
           {"-fields u -flux_u sin(x) -initial_u 1", "nothing moves"}}) {
    EXPECT_THAT(failure_of([&, text = options] { start(setup_from(text)); }),
                testing::AllOf(testing::StartsWith("2: "), testing::HasSubstr(words)))
        << options;
  }
}

TEST(Products, GetAWarningForASlopeThatIsNotPeriodic) {
  const std::string water =
      concat(kWaterOverBed, "-initial_h 1 -initial_q 0 -ts_max_time 0.01 -define_b ");
  EXPECT_THAT(warnings_of(water + "x/10"),
              testing::ElementsAre(testing::HasSubstr("dx takes that as a step")));
  for (const char* bed : {"sin(2*pi*x)/9", "(x<0.5)/9", "exp(-80*(x-0.4)^2)/9", "x/10 -bc wall"})
    EXPECT_THAT(warnings_of(water + bed), testing::IsEmpty()) << bed;
}

}  // namespace aprelax::test
