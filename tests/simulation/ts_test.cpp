#include <gmock/gmock.h>

#include "harness/linear_jinxin.hpp"
#include "harness/solve.hpp"

namespace aprelax::test {

TEST(Ts, DefaultsConvergeOnEveryPreset) {
  for (const char* problem : {"jinxin_smooth", "jinxin_riemann", "broadwell_smooth",
                              "broadwell_riemann", "broadwell_shock"}) {
    for (const char* eps : {"inf", "1", "1e-2", "1e-4", "1e-8"}) {
      const std::string options = concat("-problem ", problem, " -eps ", eps, " -da_grid_x ");
      const Fields reference = solve(options + "640 -scheme ap3");
      const auto error = [&](std::size_t cells) {
        return l1_difference(solve(concat(options, cells, " -scheme ts")),
                             coarsened(reference, cells), 1 / static_cast<double>(cells));
      };
      EXPECT_LT(error(160), error(40) / 2 + 1e-14) << problem << " " << eps;
    }
  }
}

TEST(Ts, EachIntegratorHasItsOwnOrder) {
  for (const auto& [method, order] :
       std::vector<std::pair<std::string, double>>{{"-ts_arkimex_type 2e", 2},
                                                   {"-ts_arkimex_type ars443", 3},
                                                   {"-ts_type rk -ts_rk_type 3", 3},
                                                   {"-ts_type ssp", 2},
                                                   {"-ts_type rosw", 3},
                                                   {"-ts_type beuler", 1},
                                                   {"-ts_type euler", 1},
                                                   {"-ts_type cn", 2},
                                                   {"-ts_type theta", 2},
                                                   {"-ts_type alpha", 2},
                                                   {"-ts_type bdf -ts_bdf_order 2", 2}}) {
    const auto error = [&, options = method](int cells) {
      const Fields fields = solve(concat(
          "-jinxin_equilibrium u/2 -initial_u 'sin(2*pi*x)' -initial_v 0 -jinxin_a 1 -eps 0.5 "
          "-ts_max_time 0.2 -cfl 0.4 -scheme ts -da_grid_x ",
          cells, " ", options));
      return l1_difference(fields, linear_jinxin_solution(cells, 0.5, 0.2), 1.0 / cells);
    };
    EXPECT_NEAR(std::log2(error(200) / error(400)), order, 0.25) << method;
  }
}

TEST(Ts, AnAdaptiveStepMeetsItsTolerance) {
  // The same mesh with a tiny fixed step leaves only the error in time.
  const std::string options =
      "-problem broadwell_smooth -eps 0.1 -da_grid_x 16 -ts_max_time 0.25 -scheme ts ";
  const Fields reference = solve(options + "-ts_type rk -ts_rk_type 4 -ts_dt 2e-4");
  const auto error = [&](const std::string& control) {
    return largest_difference(solve(options + "-ts_arkimex_type 3 " + control), reference);
  };
  // It bounds the root mean square of each step's error. The largest at the end is of that order.
  for (const double tolerance : {1e-6, 1e-8}) {
    EXPECT_GT(error(""), 10 * tolerance);
    EXPECT_THAT(error(concat("-ts_rtol 0 -ts_atol ", tolerance)) / tolerance,
                testing::AllOf(testing::Gt(0.1), testing::Lt(10)));
  }
}

TEST(Ts, ASnapshotDoesNotDependOnTheOneBefore) {
  for (const char* method : {"arkimex", "rk", "rosw", "ssp", "cn", "alpha", "bdf"}) {
    const auto snapshot = [&](std::initializer_list<double> lengths) {
      Simulation simulation = start(setup_from(
          concat("-problem broadwell_smooth -eps 0.5 -da_grid_x 20 -scheme ts -cfl 0.4 -ts_type ",
                 method)));
      const RowBuffer rows(3, 20);
      simulation.advance(2);
      static_cast<void>(simulation.fields_of(simulation.variables_ahead(*lengths.begin())));
      simulation.advance(3);
      for (const double dt : lengths)
        simulation.fields_of(simulation.variables_ahead(dt))({0, 20}, rows.rows());
      return Fields{{rows[0], rows[0] + 20}, {rows[2], rows[2] + 20}};
    };
    EXPECT_TRUE(same_bits(snapshot({0.011}), snapshot({0.003, 0.011}))) << method;
  }
}

TEST(Ts, AnUnstableStepIsABreakdown) {
  for (const char* options :
       {"jinxin_smooth -eps 1e-6 -ts_type rosw", "jinxin_riemann -eps 0.1 -ts_type rosw",
        "jinxin_riemann -eps inf -ts_type euler -cfl 2"}) {
    EXPECT_THAT(failure_of([&] { solve(concat("-scheme ts -problem ", options)); }),
                testing::AllOf(testing::StartsWith("3: "), testing::HasSubstr("is unstable here")));
  }
}

/// Without the source's true Jacobian at each step, a Rosenbrock method is wrong and says nothing.
TEST(Ts, StiffRunsGetFreshBlocksWithEitherPreconditioner) {
  for (const char* type : {"jinxin_smooth -ts_type arkimex", "broadwell_smooth -ts_type rosw"}) {
    const std::string options = concat("-problem ", type, " -eps 1e-6 -scheme ts -pc_type ");
    EXPECT_LT(largest_difference(solve(options + "pbjacobi"), solve(options + "lu")), 1e-9) << type;
  }
}

}  // namespace aprelax::test
