#include <gmock/gmock.h>

#include "harness/random_data.hpp"
#include "harness/solve.hpp"

namespace aprelax::test {

class InvariantRegions : public testing::TestWithParam<const char*> {
 protected:
  static std::string scheme() { return concat(" -scheme ", GetParam()); }

  /// Looks at every step, and checks that the first field is conserved.
  static void for_each_step(const aprelax::Setup& setup,
                            const std::function<void(const Fields&)>& look) {
    Simulation simulation = start(setup);
    const Fields zero{std::vector<double>(setup.grid().cells)};
    const double total = l1_difference({gather(simulation)[0]}, zero, 1);
    while (simulation.step() < setup.last_step() && !HasFailure()) {
      simulation.advance(1);
      look(gather(simulation));
    }
    EXPECT_NEAR(l1_difference({gather(simulation)[0]}, zero, 1) / total, 1, 1e-13);
  }

  static void expect_within(const aprelax::Setup& setup, double low, double high) {
    for_each_step(setup, [&](const Fields& fields) {
      EXPECT_GE(std::ranges::min(fields[0]), low * (1 - 1e-15));
      EXPECT_LE(std::ranges::max(fields[0]), high * (1 + 1e-15));
    });
  }
};

INSTANTIATE_TEST_SUITE_P(Schemes, InvariantRegions, testing::Values("ap2", "ap3"));

TEST_P(InvariantRegions, AScalarStaysInTheRangeOfItsData) {
  for (const char* eps : {"0", "1e-8", "1e-2", "inf"}) {
    const std::string options = concat(" -da_grid_x 200 -ts_max_time 0.3 -eps ", eps, scheme());
    SCOPED_TRACE(options);
    // This flux is not even defined outside it.
    for (const char* data : {"sin(pi*x)^2", "abs(x - 0.5) < 0.1", "mod(floor(200*x), 3) == 0"}) {
      expect_within(
          setup_from(concat("-jinxin_equilibrium 'u^2.5/(u^2.5 + (1 - u)^2.5)' -initial_u '", data,
                            "'", options)),
          0, 1);
    }
    expect_within(setup_from("-model jinxin -initial_u '0.2 + 0.3*mod(7*x, 1)'" + options), 0.2,
                  0.5);
  }
}

TEST_P(InvariantRegions, TrafficBetweenWallsStaysBetweenEmptyAndJammed) {
  for (const char* eps : {"0", "1e-2"}) {
    expect_within(setup_from(concat("-jinxin_equilibrium 'u*(1 - u)' -initial_u '0.5 + sin(6*x)/3' "
                                    "-bc wall -ts_max_time 2 -eps ",
                                    eps, scheme())),
                  0, 1);
  }
}

TEST_P(InvariantRegions, BroadwellBeamsAndNearVacuumStayPositive) {
  for (const char* eps : {"inf", "1e-2", "1e-8", "0"}) {
    for (const char* data :
         {"-initial_rho 'x < 0.5 ? 1 : 1e-12' -initial_m rho",
          "-initial_rho 'x < 0.5 ? 1 : 1e-12' -initial_m 0 -bc wall",
          "-initial_rho 'abs(x - 0.5) < 0.2 ? 1e6 : 1e-6' -initial_m 'sign(x - 0.5)*rho' -bc wall",
          "-initial_rho '10^(-12*mod(floor(100*x)^2*0.618, 1))' -initial_m "
          "'rho*sign(sin(99*x))'"}) {
      SCOPED_TRACE(concat(data, " -eps ", eps));
      const auto setup = setup_from(concat("-model broadwell ", data, " -eps ", eps, scheme()));
      for_each_step(setup, [](const Fields& q) {
        for (std::size_t c = 0; c < q[0].size(); ++c) {
          ASSERT_GT(q[0][c], 0);
          ASSERT_GE(q[0][c], q[2][c]);
          ASSERT_GE(q[2][c], std::abs(q[1][c]));
        }
      });
    }
  }
}

TEST_P(InvariantRegions, SmoothDataThatTouchTheBoundKeepTheirOrder) {
  for (const char* problem :
       {"-jinxin_equilibrium u^2 -initial_u 'sin(pi*x + 0.3)^2'",
        "-jinxin_equilibrium -u^2 -initial_u 'sin(pi*x + 0.3)^4'",
        "-model broadwell -initial_rho '1 + 0.2*sin(2*pi*x)' -initial_m 'rho*cos(2*pi*x)'"}) {
    for (const char* eps : {"0", "1e-3", "1", "inf"}) {
      const auto rows =
          study_rows(concat(problem, " -ts_max_time 0.05 -study_levels 6 -eps ", eps, scheme()));
      EXPECT_GE(std::log2(rows.front().difference.errors[0] / rows.back().difference.errors[0]) / 4,
                std::string(GetParam()) == "ap2" ? 1.85 : 2.8)
          << problem << ", eps = " << eps;
    }
  }
}

TEST(InvariantBoxes, ReachTheTipsOfTheDataBetweenTheSamplePoints) {
  const auto setup = setup_from("-model jinxin -initial_u 'sin(20*x + 1)' -jinxin_a 9 -scheme ap3");
  EXPECT_NEAR(setup.derived.ranges.of_u().min, -1, 1e-15);
  EXPECT_NEAR(setup.derived.ranges.of_u().max, 1, 1e-15);
}

}  // namespace aprelax::test
