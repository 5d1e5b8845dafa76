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
  const auto error = [](const char* tolerance) {
    const std::string options = "-problem broadwell_smooth -eps 0.1 -scheme ";
    return l1_difference(
        solve(concat(options, "ts -ts_arkimex_type 3 -ts_atol ", tolerance, " -ts_rtol 0")),
        solve(options + "ap3"), 0.02);
  };
  EXPECT_LT(error("1e-9"), error("1e-6") / 10);
}

}  // namespace aprelax::test
