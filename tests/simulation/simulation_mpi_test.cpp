#include <gmock/gmock.h>

#include "harness/manufactured.hpp"
#include "harness/mpi_traffic.hpp"
#include "harness/ranks.hpp"
#include "time_loop/stability_watch.hpp"

namespace aprelax::test {

void expect_same_bits_everywhere(const std::string& options) {
  Setup setup = setup_from(options);
  setup.problem.block_steps = 1;
  const Fields expected = solve(setup);
  on_each_rank_count([&](const Communicator& comm) {
    for (const std::optional<Index> depth : {std::optional<Index>(), {1}, {7}, {1000}}) {
      setup.problem.block_steps = depth;
      EXPECT_TRUE(same_bits(solve(setup, comm), expected)) << options << " " << depth.value_or(0);
    }
  });
}

TEST(Ranks, AndBlockDepthChangeNoBit) {
  for (const char* problem : {"jinxin_riemann", "broadwell_smooth"}) {
    for (const char* ends : {"periodic", "outflow", "wall", "fixed", "wall -bc_right fixed"}) {
      // Fewer cells than ranks, fewer than a block's ghosts, and several tiles per rank.
      for (const int cells : {1, 2, 5, 101, 12007}) {
        expect_same_bits_everywhere(concat("-problem ", problem, " -bc ", ends, " -da_grid_x ",
                                           cells, " -eps 0.3 -ts_max_time 2 -ts_max_steps 150"));
      }
    }
  }
}

TEST(Ranks, ChangeNoBitOfTheOtherSchemes) {
  for (const SchemeKind& scheme : scheme_kinds()) {
    if (scheme.name == "ap1") continue;
    for (const char* ends : {"periodic", "wall -bc_right fixed", "outflow"}) {
      for (const int cells : {std::max(3, static_cast<int>(scheme.fewest_cells)), 5, 23,
                              scheme.is_petsc() ? 61 : 5003}) {
        expect_same_bits_everywhere(
            concat("-problem broadwell_smooth -scheme ", scheme.name, " -bc ", ends, " -da_grid_x ",
                   cells, scheme.is_petsc() ? " -ts_max_steps 2" : " -ts_max_steps 40"));
      }
    }
  }
}

TEST(Ranks, ChangeNoBitWithNonlinearFluxesSourcesAndInflow) {
  // Streams that part at the periodic ends keep the positivity limiter at work.
  const std::string gas =
      "-fields rho,m,E -positive rho,p -odd m -define_p '0.4*(E - m^2/rho/2)' -flux_rho m "
      "-flux_m 'm^2/rho + p' -flux_E '(E + p)*m/rho' -initial_rho 1 -initial_m "
      "'9*sign(sin(6*pi*x))' "
      "-initial_E 41 -max_speed 20";
  for (const std::string& problem :
       {concat(kManufactured, " -eps 1e-3 -max_speed 2"),
        manufactured_with_inflow() + " -eps 1e-3 -max_speed 2", gas, gas + " -bc wall",
        std::string("-fields u -flux_u u^3 -initial_u 'sign(sin(9*x))' -max_speed 4")}) {
    for (const char* scheme : {"ap1 -da_grid_x 2203", "ap2 -da_grid_x 23", "ap3 -da_grid_x 1203"})
      expect_same_bits_everywhere(concat(problem, " -ts_max_steps 12 -scheme ", scheme));
  }
}

/// Waves speed up and slow down, steps are taken again, and most of the mesh stays uniform.
TEST(Ranks, ChangeNoBitOfAStepThatFollowsTheSolution) {
  const std::string gas =
      "-fields rho,m,E -positive rho,p -odd m -define_u m/rho -define_p 0.4*(E-m*u/2) -flux_rho m "
      "-flux_m m*u+p "
      "-flux_E (E+p)*u -initial_rho 1 -initial_m 0 -initial_E abs(x-0.3)<1e-5?1e9:1 ";
  for (const std::string& problem :
       {gas + "-bc_left wall -bc_right outflow -da_grid_x 4500 -scheme ap2",
        gas + "-da_grid_x 9001", gas + "-da_grid_x 101 -scheme ap3",
        // Early sweeps fail on both sides of the ranks' borders.
        gas + "-initial_E 1+1e6*(abs(x-0.5)<1e-5)+1e5*(abs(x-0.3)<1e-5) -initial_rho x<0.5?1:1e-3 "
              "-da_grid_x 84 -scheme ap3",
        replace_all(gas, "m,E", "m,E,s") +
            "-flux_s s*u -initial_s x<0.3 -da_grid_x 211 -scheme ap2",
        std::string("-fields u -flux_u u^2/2 -initial_u 1 -inflow_left_u t<0.1?1:40 -da_grid_x 150 "
                    "-scheme ap2")})
    expect_same_bits_everywhere(problem + " -ts_max_time 0.11 -ts_max_steps 50");
}

TEST(Ranks, ChangeNoBitWithCoefficientsProductsOrGivenFluxes) {
  for (const char* problem :
       {"river.opts' -scheme ap2 -da_grid_x 1203", "thacker.opts' -scheme ap3 -da_grid_x 211",
        "thacker.opts' -scheme ap1 -bc outflow -da_grid_x 9",
        "laval_nozzle.opts' -scheme ap3 -da_grid_x 47 -steady_tolerance 9",
        "batch_settling.opts' -da_grid_x 53"})
    expect_same_bits_everywhere(
        concat("-options_file '", source_path("run/cases/"), problem, " -ts_max_steps 40"));
}

TEST(Ranks, ChangeNoBitOfTheGeneralSolveOrOfRoughForcing) {
  const auto gallery = [](const char* name) {
    return concat("-options_file '", source_path(concat("run/cases/", name, ".opts")), "'");
  };
  for (const std::string& problem :
       {gallery("robertson"), gallery("dam_break_manning"),
        std::string("-fields u,v -flux_u u -flux_v -v -initial_u sin(9*x) -initial_v 0 -eps 1 "
                    "-relaxation_u sign(u-v) "
                    "-source_v (abs(x-0.5)<1e-4)*(t<1e-3)*1e4*(1-v)+(abs(x-t)<1e-5) -inflow_left_u "
                    "t<2e-3")}) {
    for (const char* scheme : {"ap1 -da_grid_x 603", "ap2 -da_grid_x 47", "ap3 -da_grid_x 61"})
      expect_same_bits_everywhere(concat(problem, " -ts_max_steps 2 -scheme ", scheme));
  }
}

TEST(Ranks, GiveTheSameWarningsOfFrontsAndSlowCells) {
  for (const char* problem :
       {"-fields u -flux_u u -relaxation_u u*(u-1)*(u-0.5) -initial_u x<0.5 -eps 1e-5",
        "-fields u,v -flux_u u -relaxation_v u*v -initial_u x<0.7?1:1e-6 -initial_v 1 -beta 1 -eps "
        "1e-3"}) {
    const std::string options = concat(problem, " -da_grid_x 42 -ts_max_steps 2");
    const std::vector<std::string> expected = warnings_of(options);
    EXPECT_THAT(expected, testing::SizeIs(1));
    on_each_rank_count(
        [&](const Communicator& comm) { EXPECT_EQ(warnings_of(options, comm), expected); });
  }
}

TEST(Ranks, ChangeNoBitOfADistribution) {
  // The thin, cold gas needs Newton's method on its Maxwellian, and has negative values to mend.
  const std::string gas =
      "-model bgk -bgk_velocities 11 -bgk_vmax 4 -eps 1e-3 -initial_u 'sin(9*x)/2' "
      "-initial_rho 'sin(20*x) > 0 ? 1 : 1e-6' -initial_T 'sin(20*x) > 0 ? 1 : 0.15' "
      "-ts_max_steps 12 -scheme ";
  for (const char* rest :
       {"ap1 -da_grid_x 2203 -bgk_wall_left 0.5 -bc_right wall", "explicit -da_grid_x 23",
        "ap1 -da_grid_x 23 -eps_profile eps*x -inflow_left_T 1+t",
        "ap2 -da_grid_x 601 -bgk_dimensions 3 -bgk_wall_right 1 -bc_left fixed",
        "ap3 -da_grid_x 37 -eps_profile eps*x",
        "ap1 -da_grid_x 601 -bgk_dimensions 3 -bgk_prandtl 2/3 -eps 0.1"})
    expect_same_bits_everywhere(gas + rest);
  expect_same_bits_everywhere(
      gas +
      "ap2 -da_grid_x 301 -bgk_dimensions 3 -bgk_prandtl 2/3 -initial_w x -bgk_force_tangential 1 "
      "-bgk_grid half_range -bgk_velocities 12 -bgk_wall_left 1+t -bc_right wall");
}

TEST(Ranks, ChangeNoBitOfNewtonsMethod) {
  for (const char* source : {"-jinxin_source nonlinear", "-jinxin_relaxation 'sinh(v - u^2)'"}) {
    expect_same_bits_everywhere(concat(
        "-problem jinxin_smooth -scheme ap3 -eps 1e-4 -da_grid_x 1201 -ts_max_steps 30 ", source));
  }
}

TEST(Ranks, ChangeNoBitOfTheLimitersAndTheGradedStart) {
  for (const char* scheme : {"ap2", "ap3"}) {
    for (const char* problem :
         {"-jinxin_equilibrium 'u*(1 - u)^2' -initial_u 'mod(floor(37*x), 3)/2' -eps 1e-4 -bc wall",
          "-jinxin_equilibrium u^3 -initial_u 'x < 0.4 ? 1 : sin(9*x)' -eps 0",
          "-model broadwell -initial_rho 'sin(40*x) > 0 ? 1 : 1e-12' -initial_m 0 -initial_z rho "
          "-eps 1e-4 -bc fixed"}) {
      for (const int cells : {41, 3001}) {
        expect_same_bits_everywhere(concat(problem, " -ts_max_time 0.1 -ts_max_steps 25 -scheme ",
                                           scheme, " -da_grid_x ", cells));
      }
    }
  }
}

TEST(Ranks, ChangeNoBitOfFormulas) {
  for (const int cells : {13, 12007}) {
    expect_same_bits_everywhere(
        concat("-jinxin_equilibrium 'sin(u) + abs(u)^2.5' -initial_u 'x < 0.31 ? exp(x) : 0' -eps "
               "1e-3 -ts_max_steps 150 -da_grid_x ",
               cells));
  }
}

TEST(Ranks, ChangeNoBitAtTheEndsOfTheEpsRange) {
  for (const char* eps : {"0", "inf"}) {
    expect_same_bits_everywhere(concat("-problem broadwell_shock -da_grid_x 211 -eps ", eps));
    expect_same_bits_everywhere(concat("-problem jinxin_smooth -da_grid_x 211 -eps ", eps));
  }
}

TEST(Ranks, AllStopAtTheSameFirstBreakdown) {
  for (const std::string options :
       {"-model broadwell -riemann_left 1,-2,0.5 -riemann_right 1,2,0.5 -riemann_x 0.9 -eps inf",
        "-problem jinxin_riemann -beta 1e-3 -eps 1e-4 -jinxin_source classic"}) {
    const std::string expected = failure_of([&] { solve(options + " -block_steps 1"); });
    EXPECT_THAT(expected, testing::MatchesRegex("3: the solution broke down at t = .* x = .*"));
    on_each_rank_count([&](const Communicator& comm) {
      EXPECT_EQ(failure_of([&] { solve(options, comm); }), expected);
    });
  }
}

TEST(Ranks, TalkOncePerBlockAndReduceFarLessOften) {
  Simulation simulation =
      start(setup_from("-problem broadwell_smooth -da_grid_x 2^16 -block_steps 64"), world());
  StabilityWatch watch({});
  simulation.advance(64);
  const Traffic before = mpi_traffic();
  march(
      simulation, [] { return 64 + 6400; }, watch, [] {});
  EXPECT_EQ(mpi_traffic().sends - before.sends, 2 * 100);
  EXPECT_LE(mpi_traffic().collectives - before.collectives, 10);
}

TEST(Ranks, GiveTheSameWarning) {
  const std::string options =
      "-model broadwell -riemann_left 1,0.4,0.58 -riemann_right 1,-0.4,0.58 -beta 1.1";
  const auto expected = warnings_of(options);
  ASSERT_EQ(expected.size(), 1U);
  on_each_rank_count(
      [&](const Communicator& comm) { EXPECT_EQ(warnings_of(options, comm), expected); });
}

}  // namespace aprelax::test
