#include <gmock/gmock.h>

#include "harness/gallery.hpp"
#include "harness/solve.hpp"

namespace aprelax::test {

/// The two velocities swap at each end, which is what a wall does.
TEST(Inner, MakesAWallOfAnInflow) {
  const std::string gas =
      "-fields fp,fm -flux_fp fp -flux_fm -fm -initial_fp 1+cos(pi*x) -initial_fm 1+cos(pi*x) "
      "-inflow_left_fp inner(fm) -inflow_right_fm inner(fp) -da_grid_x 200 -ts_max_time 0.7 "
      "-scheme ";
  for (const auto& [scheme, error] : {std::pair{"ap1", 0.002}, {"ap2", 5e-5}, {"ap3", 5e-5}}) {
    const aprelax::Setup setup = setup_from(gas + scheme);
    const Fields end = solve(setup);
    EXPECT_THAT(setup.derived.warnings, testing::IsEmpty());
    EXPECT_NEAR(total_of(end[0]) + total_of(end[1]), 2, 1e-14) << scheme;
    EXPECT_LT(l1_error(end[0], setup.grid(),
                       [](double x) { return 1 + std::cos(std::numbers::pi * (x - 0.7)); }),
              error)
        << scheme;
  }
}

TEST(GivenFluxes, AreWhatPassesTheEnds) {
  for (const char* system : {"-fields u,v -flux_u v -flux_v u -equilibrium_v 0.3*u*(1-u) -eps 1e-3",
                             "-fields u,q -positive u -flux_u q -flux_q q^2/u+u^2/2 -initial_q 0",
                             "-fields u -flux_u u*(1-u)*(x<0.5?0.2:0.1)"}) {
    for (const auto& [scheme, error] : {std::pair{"ap1", 2e-3}, {"ap2", 1e-14}, {"ap3", 1e-14}}) {
      const Fields end = solve(concat(
          system,
          " -initial_u 0.3 -boundary_flux_left_u 0.04*t -boundary_flux_right_u 0.005 -scheme ",
          scheme));
      EXPECT_NEAR(total_of(end[0]), 0.3 + 0.02 - 0.005, error) << system << " " << scheme;
    }
  }
}

/// The flux u leaves with the state inside, so the profile passes out unchanged.
TEST(GivenFluxes, MayUseTheStateInside) {
  const aprelax::Setup setup = setup_from(
      "-fields u -flux_u u*(x<9?1:2) -define_f u -initial_u 1+x^2 -boundary_flux_left_u 1+t^2 "
      "-boundary_flux_right_u inner(f) -ts_max_time 0.5 -scheme ap2");
  EXPECT_LT(
      l1_error(solve(setup)[0], setup.grid(), [](double x) { return 1 + (x - 0.5) * (x - 0.5); }),
      2e-4);
}

TEST(EndFormulas, AreRefusedWhereTheyCannotWork) {
  const std::string wave = "-problem jinxin_smooth ";
  for (const auto& [options, words] : std::vector<std::pair<std::string, std::string>>{
           {wave + "-inflow_left_u v", "inner(v) is its value just inside"},
           {wave + "-boundary_flux_left_u u", "inner(u) is its value just inside"},
           {wave + "-source_u inner(u)", "inner is allowed only in"},
           {wave + "-boundary_flux_left_u 0 -boundary_flux_left_v 0",
            "-boundary_flux_left_FIELD: the waves that come in there cannot carry"},
           {wave + "-boundary_flux_left_u 0 -scheme ts", "cannot take a given flux"},
           {wave + "-boundary_flux_left_u 0 -bc periodic", "contradicts -bc periodic"},
           {gallery_options("bgk_sod", "-boundary_flux_left_rho 0"), "a flux cannot be given"}}) {
    EXPECT_THAT(failure_of([&, text = options] { setup_from(text); }),
                testing::AllOf(testing::StartsWith("2: "), testing::HasSubstr(words)))
        << options;
  }
}

}  // namespace aprelax::test
