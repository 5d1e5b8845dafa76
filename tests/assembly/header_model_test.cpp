#include <gmock/gmock.h>

#include "harness/chain_model.hpp"
#include "harness/linear_jinxin.hpp"
#include "harness/nonlinear_models.hpp"
#include "harness/solve.hpp"
#include "harness/varying.hpp"

namespace aprelax::test {

constexpr const char* kChainWave =
    "-model chain -initial_p 'sin(2*pi*x)' -initial_q 'sqrt(2)*p' -initial_r p -initial_fp 0 "
    "-initial_fq 0 -initial_fr 0 -ts_max_time 0.3";

TEST(HeaderModels, OfSixFieldsHaveEachSchemesTrueOrder) {
  add_model(ChainModel{});
  for (const auto& [scheme, order] : {std::pair{"ap1", 0.9}, {"ap2", 1.85}, {"ap3", 2.8}}) {
    for (const double eps : {0.3, 1e-4}) {
      const auto error = [&, name = scheme](int cells) {
        const Fields mode = linear_jinxin_solution(cells, eps, 0.3);
        Fields exact{mode[0], mode[0], mode[0], mode[1], mode[1], mode[1]};
        for (const int k : {1, 4}) {
          for (double& value : exact[k]) value *= std::numbers::sqrt2;
        }
        return l1_difference(
            solve(concat(kChainWave, " -scheme ", name, " -eps ", eps, " -da_grid_x ", cells)),
            exact, 1.0 / cells);
      };
      EXPECT_GE(std::log2(error(100) / error(200)), order) << scheme << " " << eps;
    }
  }
}

TEST(HeaderModels, WithANonlinearFluxReachTheStatesOfRiemannProblems) {
  add_model(EulerModel{});
  for (const char* scheme : {"ap1", "ap2", "ap3"}) {
    const std::string tube = concat("-model euler -bc outflow -da_grid_x 800 -scheme ", scheme);
    const Fields sod =
        solve(tube + " -riemann_left 1,0,2.5 -riemann_right 0.125,0,0.25 -ts_max_time 0.2");
    const std::array middle{sod[0][480], sod[1][480], sod[2][480]};
    EXPECT_NEAR(EulerModel::positives(middle)[1], 0.3031301781, 3e-4) << scheme;
    EXPECT_NEAR(middle[1] / middle[0], 0.9274526200, 1e-3) << scheme;

    // These streams leave a vacuum between them.
    const Fields apart =
        solve(tube + " -riemann_left 1,-5,13.5 -riemann_right 1,5,13.5 -ts_max_time 0.05");
    EXPECT_THAT(apart[0][400], testing::AllOf(testing::Gt(0), testing::Lt(0.01))) << scheme;
  }
  EXPECT_THAT(failure_of([] { solve("-model euler -riemann_left 1,3,1 -riemann_right 1,0,1"); }),
              testing::HasSubstr("p must be positive, not -1.4"));
}

TEST(HeaderModels, WithXAndProductsSolveWhatTheirFormulasDo) {
  add_model(BedModel{});
  for (const char* scheme : {"ap1 -beta 30", "ap2", "ap3"}) {
    const std::string lake = concat(
        "-initial_h 1-0.3*sin(x) -initial_q 0 -domain 0,3 -bc wall -eps 10 -max_speed 5 -scheme ",
        scheme);
    EXPECT_THAT(solve("-model bed " + lake)[1], testing::Each(testing::DoubleNear(0, 1e-12)));
    EXPECT_LT(largest_difference(
                  solve("-model bed " + lake + " -initial_h 1"),
                  solve(concat(kWaterOverBed, "-define_b 0.3*sin(x) -relaxation_q exp(x)*q ", lake,
                               " -initial_h 1"))),
              1e-10)
        << scheme;
  }
}

TEST(HeaderModels, WithANonlinearFluxRelaxToTheirLimit) {
  add_model(RiverModel{});
  // Burgers' equation has h = (1 + x) / (2 + t).
  const Fields river = solve(
      "-model river -initial_h '(1 + x)/2' -domain -0.5,0.5 -bc outflow -eps 1e-9 -ts_max_time 0.1 "
      "-scheme ap3");
  EXPECT_NEAR(river[0][50], 1.005 / 2.1, 1e-8);
}

TEST(HeaderModels, AreRefusedIfTheirMapsDisagree) {
  EXPECT_THAT(failure_of([] { add_model(ChainModel{.half = 0.4}); }),
              testing::HasSubstr("2: the model 'chain': to_fields must undo to_characteristic"));
  EXPECT_THAT(failure_of([] { add_model(LinearJinXin(1)); }),
              testing::HasSubstr("2: the model 'jinxin': its name must be new"));
}

TEST(HeaderModels, GetTheSubCharacteristicCheck) {
  add_model(ChainModel{.limit_speed = 0.99});
  EXPECT_THAT(setup_from(kChainWave).derived.warnings, testing::IsEmpty());
  add_model(ChainModel{.limit_speed = 1.01});
  EXPECT_THAT(setup_from(kChainWave).derived.warnings,
              testing::ElementsAre(testing::ContainsRegex("sub-characteristic .* speed -?1.01,")));
  EXPECT_THAT(setup_from(concat(kChainWave, " -eps inf")).derived.warnings, testing::IsEmpty());
}

TEST(HeaderModels, StickAtAJumpInR) {
  // Dry friction holds fp at its equilibrium q / sqrt 2, since transport pulls with less than 1000.
  add_model(ChainModel{.limit_speed = 1, .friction = 1});
  const Fields fields = solve(concat(kChainWave, " -scheme ap2 -eps 1e-3 -ts_max_steps 20"));
  for (std::size_t c = 0; c < fields[0].size(); ++c)
    EXPECT_NEAR(fields[3][c], fields[1][c] / std::sqrt(2), 1e-5);
}

}  // namespace aprelax::test
