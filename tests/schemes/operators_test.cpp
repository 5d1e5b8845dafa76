// The schemes must pass x and dt on to the operators.
#include <gmock/gmock.h>

#include "harness/solve.hpp"
#include "schemes/tile_sweep.hpp"
#include "time_loop/error_norms.hpp"

namespace aprelax::test {
namespace {

/// u is carried at the speed 2 + sin x, or else at the speed 1. v relaxes to cos x at that rate.
aprelax::Setup setup_of_x(bool has_varying_speed, const std::string& options) {
  return setup_from(concat("-fields u,v -flux_u ", has_varying_speed ? "(2+sin(x))*u" : "u",
                           " -relaxation_v (2+sin(x))*(v-cos(x)) -domain 0,2*pi", " -exact_u ",
                           has_varying_speed ? "1/(2+sin(x))" : "sin(x-t)",
                           " -exact_v cos(x)+exp(-(2+sin(x))*t/eps) -ts_max_time 0.5 ", options));
}

}  // namespace

TEST(OperatorsOfX, ConvergeToTheExactSolutionAtEachSchemesOrder) {
  for (const auto& [scheme, order] :
       {std::pair{"ap1", 0.9}, {"explicit", 0.9}, {"ap2", 1.8}, {"ap3", 2.8}, {"ts", 2.8}}) {
    for (const bool has_varying_speed : {false, true}) {
      if (has_varying_speed && !std::string_view(scheme).starts_with("ap")) continue;
      for (const double eps : {1.0, 1e-3}) {
        const auto error = [&, name = scheme](int cells) {
          Simulation simulation = start(setup_of_x(
              has_varying_speed, concat("-scheme ", name, " -eps ", eps, " -da_grid_x ", cells)));
          simulation.advance(simulation.setup().last_step());
          return true_error(simulation).value_or(Difference::Result{}).norms[0];
        };
        EXPECT_GE(std::log2(error(200) / error(400)), order)
            << scheme << " " << has_varying_speed << " " << eps;
      }
    }
  }
}

TEST(OperatorsOfX, GiveTheSameBitsInAnyTiles) {
  for (const char* scheme : {"ap1", "ap3"}) {
    for (const bool has_varying_speed : {false, true}) {
      const std::string options =
          concat("-da_grid_x 9001 -ts_max_steps 20 -scheme ", scheme, " -block_steps ");
      EXPECT_TRUE(same_bits(solve(setup_of_x(has_varying_speed, options + "1")),
                            solve(setup_of_x(has_varying_speed, options + "7"))))
          << scheme;
    }
  }
}

/// With beta = dR/dv, ap1 relaxes by exactly e^(-dt / eps). Upwinding moves a centre of mass
/// exactly.
TEST(Steps, MayEachHaveAnotherLength) {
  const aprelax::Setup setup = setup_from(
      "-fields u,v -flux_u u -relaxation_v v -initial_u 0 -initial_v 1 -eps 0.02 -beta 1");
  const Equations equations = setup.equations();
  const SchemeKind& kind = setup.problem.scheme;
  const Grid& grid = setup.grid();
  const RowBuffer state(2, grid.cells);
  state[0][10] = state[1][10] = 1;
  std::vector<Step> steps;
  double time = 0;
  for (const double dt : {0.009, 0.001, 0.001, 0.0075, 1e-6, 0.01}) {
    steps.push_back({.time = time, .dt = dt});
    time += dt;
  }
  TileSweep sweep(equations, kind, {.tile_cells = grid.cells, .one_tile = true}, 0, {});
  ASSERT_FALSE(
      sweep.advance(*kind.make(equations, 1), state.rows(), {0, grid.cells}, steps, state.rows()));
  double centre = 0;
  for (Index c = 0; c < grid.cells; ++c) centre += state[0][c] * grid.centre(c);
  EXPECT_NEAR(centre, grid.centre(10) + time, 1e-15);
  EXPECT_NEAR(state[1][10], std::exp(-time / 0.02), 1e-15);
}

}  // namespace aprelax::test
