#include <gmock/gmock.h>

#include "harness/chain_model.hpp"
#include "harness/linear_jinxin.hpp"
#include "harness/solve.hpp"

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

TEST(HeaderModels, AreRefusedIfTheirMapsDisagree) {
  EXPECT_THAT(failure_of([] { add_model(ChainModel{.half = 0.4}); }),
              testing::HasSubstr("2: the model 'chain': to_fields must undo to_characteristic"));
  EXPECT_THAT(failure_of([] { add_model(LinearJinXin(1)); }),
              testing::HasSubstr("2: the model 'jinxin': its name must be new"));
}

TEST(HeaderModels, GetTheSubCharacteristicCheck) {
  add_model(ChainModel{.limit_speed = 0.99});
  EXPECT_THAT(setup_from(kChainWave).warnings, testing::IsEmpty());
  add_model(ChainModel{.limit_speed = 1.01});
  EXPECT_THAT(setup_from(kChainWave).warnings,
              testing::ElementsAre(testing::ContainsRegex("sub-characteristic .* speed -?1.01,")));
  EXPECT_THAT(setup_from(concat(kChainWave, " -eps inf")).warnings, testing::IsEmpty());
}

TEST(HeaderModels, BreakDownWhereNewtonsMethodFails) {
  add_model(ChainModel{.friction = 1});
  EXPECT_THAT(failure_of([] { solve(concat(kChainWave, " -scheme ap2 -eps 1e-3")); }),
              testing::MatchesRegex("3: .* at t = 0.003 .*, x = 0.005 .* did not converge.*"));
}

}  // namespace aprelax::test
