// Fronts and boundary layers that the mesh does not resolve get one warning, and the mesh that it
// names gives the right answer.
#include <cmath>
#include <regex>

#include "harness/samples.hpp"

namespace aprelax::test {
namespace {

const std::string kStep = "-fields u -flux_u u -initial_u x<0.3?1:0 -bc outflow -ts_max_time 0.3 ";
const std::string kThreeSpeeds =
    "-fields a,b,c -define_rho a+b+c -flux_a 2*a -flux_b 0.2*b -relaxation_a a-rho/3 -relaxation_b "
    "b-rho/3 "
    "-relaxation_c c-rho/3 -initial_a 0 -initial_b 0 -initial_c 0 -ts_max_time 1.5 ";

void ignore(const Sampled& /*run*/) {}

std::string suggested_mesh(const std::string& options) {
  const std::vector<std::string> warnings = warnings_of(options);
  std::smatch found;
  EXPECT_TRUE(warnings.size() == 1 &&
              std::regex_search(warnings[0], found, std::regex("about (\\S+) cells")));
  return concat(" -da_grid_x ", std::stod(found[1]));
}

}  // namespace

TEST(ReactionFronts, GetOneWarningWhereTheMeshSetsTheirSpeed) {
  for (const char* term : {"u*(u-1)*(u-0.5)", "u*(u-1)", "u>0.2?u-1:0"}) {
    with_ap_schemes(concat(kStep, "-eps 1e-5 -relaxation_u ", term), ignore,
                    "the reaction front at x = 0.3");
    with_ap_schemes(concat(kStep, "-positive u -source_u -1e5*(", term, ")"), ignore,
                    "cells, or more");
  }
  with_ap_schemes(kStep + "-eps 1e-7 -relaxation_u u*(u-1) -initial_u max(0,0.01-(x-0.3)^2)^2",
                  ignore, "the reaction front");
  with_ap_schemes(kStep + "-eps 0 -relaxation_u u*(u-1)*(u-0.5)", ignore, "no mesh resolves it");
}

TEST(ReactionFronts, AreRightOnTheMeshThatTheWarningNames) {
  const std::string stiff = kStep + "-eps 5e-4 -relaxation_u u*(u-1)*(u-0.5)";
  with_ap_schemes(stiff + suggested_mesh(stiff),
                  [](const Sampled& run) { EXPECT_NEAR(run.total(0), 0.6, 0.005); });
}

TEST(ReactionFronts, AreNotSeenInAShockThatConservationMoves) {
  with_ap_schemes(
      "-fields a,b -flux_a a -flux_b -b -relaxation_a a*b -relaxation_b a*b -initial_a x<0.5 "
      "-initial_b 1-a "
      "-bc outflow -eps 1e-8 -ts_max_time 0.2",
      [](const Sampled& run) { EXPECT_NEAR(run.total(0), 0.5, 0.02); });
  with_ap_schemes(
      "-fields T,y -flux_T T -flux_y y -relaxation_y y^2*exp(-20/T) -initial_T x<0.5?1:10 "
      "-initial_y 1 -eps 1e-6 -ts_max_time 0.1",
      ignore);
}

TEST(ReactionFronts, AreNotSeenInWhatIsLeftOfASpecies) {
  with_ap_schemes(
      concat("-options_file '", source_path("run/cases/robertson.opts"), "' -da_grid_x 24 -eps 0"),
      ignore);
}

TEST(BoundaryLayers, GetOneWarningWhereTheStateBehindThemDependsOnThem) {
  const std::string unbalanced = kThreeSpeeds + "-flux_c -c -inflow_left_a 0 -inflow_left_b 1 ";
  with_ap_schemes(unbalanced + "-eps 1e-8", ignore, "the boundary layer at x = 0 is not resolved");
  with_ap_schemes(
      kThreeSpeeds +
          "-flux_a -2*a -flux_b -0.2*b -flux_c c -inflow_right_a 1 -inflow_right_b 0 -eps 0",
      ignore, "at x = 1");
  // Two reactions compete for what flows in.
  with_ap_schemes(
      "-fields u,v -flux_u u -flux_v v -relaxation_u u+u^2 -relaxation_v -u^2 -initial_u 0 "
      "-initial_v 0 "
      "-inflow_left_u 1 -inflow_left_v 0 -eps 1e-6",
      ignore, "the boundary layer");
}

TEST(BoundaryLayers, AreRightOnTheMeshThatTheWarningNames) {
  const std::string competing =
      "-fields u,v -flux_u u -flux_v v -relaxation_u u+u^2 -relaxation_v -u^2 -initial_u 0 "
      "-initial_v 0 "
      "-inflow_left_u 1 -inflow_left_v 0 -eps 0.05 -ts_max_time 1.5 -da_grid_x 10";
  with_ap_schemes(competing + suggested_mesh(competing),
                  [](const Sampled& run) { EXPECT_NEAR(run.at(1, 0.9), 1 - std::log(2), 3e-3); });
}

TEST(BoundaryLayers, GetNoWarningWhereConservationDecides) {
  // All waves come in, so the flux 0.2 of rho arrives, at the speed 3.2 / 3.
  with_ap_schemes(
      kThreeSpeeds + "-flux_c c -inflow_left_a 0 -inflow_left_b 1 -inflow_left_c 0 -eps 1e-8",
      [](const Sampled& run) { EXPECT_NEAR(run.at(0, 0.2), 0.2 / 3.2, 1e-6); });
  with_ap_schemes(
      kThreeSpeeds + "-flux_c -c -inflow_left_a 1 -inflow_left_b 1 -eps 1e-8",
      [](const Sampled& run) { EXPECT_NEAR(run.at(0, 0.2), 1, run.within(1e-3, 1e-6, 1e-6)); });
}

}  // namespace aprelax::test
