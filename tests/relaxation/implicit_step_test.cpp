#include <gmock/gmock.h>

#include "families/broadwell/equations.hpp"
#include "families/jinxin/equations.hpp"
#include "harness/coupled_model.hpp"
#include "harness/random_data.hpp"
#include "harness/solve.hpp"
#include "schemes/imex_bdf.hpp"

namespace aprelax::test {

/// Follows v' = -R(v) for a single relaxed field, by the midpoint rule.
template <class Physics, class State>
double followed(const Physics& physics, State fields, double time) {
  constexpr int kSteps = 4000;
  for (int step = 0; step < kSteps; ++step) {
    State middle = fields;
    middle.back() -= time / kSteps / 2 * physics.source(fields)[0];
    fields.back() -= time / kSteps * physics.source(middle)[0];
  }
  return fields.back();
}

/// Checks v + stiffness R(v) = v0 with the model's header on plain doubles. Where R `may_grow`, the
/// result may instead be the true solution.
template <class Physics>
void expect_solved(const Physics& physics, const std::vector<std::pair<double, double>>& bounds,
                   bool may_grow = false) {
  constexpr Index kCount = Physics::kFields.size();
  constexpr Index kConserved = kCount - Physics::kRelaxedFields;
  constexpr Index kCells = 1001;
  const ModelPtr model = detail::compile(physics);
  const Fields data = Random(9).steps(kCells, bounds);
  for (const double stiffness : {1e-12, 0.01, 1.0, 30.0, 1e9, 1e200}) {
    const RowBuffer rows(kCount, kCells);
    std::array<double, kCount> cell{};
    for (Index c = 0; c < kCells; ++c) {
      for (Index k = 0; k < kCount; ++k) cell[k] = data[k][c];
      for (Index k = 0; k < kCount; ++k) rows[k][c] = physics.to_characteristic(cell)[k];
    }
    const RowBuffer change(Physics::kRelaxedFields, kCells);
    model->relaxation->implicit_change({rows.rows(), nullptr, kCells}, {stiffness, 1},
                                       change.rows());
    for (Index c = 0; c < kCells; ++c) {
      for (Index k = 0; k < kCount; ++k) cell[k] = rows[k][c];
      auto fields = physics.to_fields(cell);
      const auto start = fields;
      for (Index k = kConserved; k < kCount; ++k) fields[k] += change[k - kConserved][c];
      const double residual =
          fields.back() - start.back() + stiffness * physics.source(fields).back();
      if (may_grow && std::abs(residual) > 1e-10 * (1 + stiffness)) {
        ASSERT_NEAR(fields.back(), followed(physics, start, stiffness), 2e-3)
            << stiffness << ", cell " << c;
        continue;
      }
      for (Index k = 0; k < kCount; ++k) {
        const double pull = k < kConserved ? 0 : stiffness * physics.source(fields)[k - kConserved];
        ASSERT_NEAR((fields[k] - data[k][c] + pull) / (k < kConserved ? 1 : 1 + stiffness), 0,
                    2e-14)
            << Physics::kName << ", stiffness " << stiffness << ", cell " << c;
      }
    }
  }
}

TEST(ImplicitRelaxation, SolvesLinearSources) {
  expect_solved(Broadwell{}, {{0.5, 2}, {-0.4, 0.4}, {0, 2}});
  expect_solved(JinXin<ClassicSource>(1), {{-2, 2}, {-3, 3}});
}

TEST(ImplicitRelaxation, FindsARootOrFollowsThePathWhereTheSlopeChangesSign) {
  // dR/dv < 0 for v > 1 + u^2, and for v well below 0.
  expect_solved(JinXin<NonlinearSource>(1), {{-1, 1}, {-9, 9}}, true);
}

TEST(ImplicitRelaxation, SolvesCoupledFields) {
  expect_solved(CoupledModel{}, {{-1, 1}, {-1, 1}, {-1, 1}, {-1, 1}});
}

TEST(ImplicitRelaxation, LeavesAnEquilibriumWithASingularMatrixAlone) {
  const Fields fields = solve(
      "-fields u,v,w -flux_u u -relaxation_v 'v^3 + w^3' -relaxation_w w^3 -initial_u 1 -initial_v "
      "0 -initial_w 0 -eps 0 -scheme ap2 -ts_max_steps 2");
  EXPECT_THAT(fields[1], testing::Each(0.0));
}

TEST(ImexBdf, EqualStepsGiveTheTextbookCoefficients) {
  using testing::DoubleNear;
  using testing::Pointwise;
  const MultistepWeights second = imex_bdf_weights(std::array{1.0, 1.0});
  EXPECT_THAT(second.flux, Pointwise(DoubleNear(1e-15), {4.0 / 3, -2.0 / 3, 0.0, 0.0}));
  EXPECT_THAT(second.past, Pointwise(DoubleNear(1e-15), {0.0, 1.0 / 3, 0.0, 0.0}));
  const MultistepWeights fourth = imex_bdf_weights(std::array{1.0, 1.0, 1.0, 1.0});
  EXPECT_NEAR(fourth.source, 0.48, 1e-15);
  EXPECT_THAT(fourth.flux, Pointwise(DoubleNear(1e-15), {1.92, -2.88, 1.92, -0.48}));
  EXPECT_THAT(fourth.past, Pointwise(DoubleNear(1e-15), {0.0, 0.92, -0.52, 0.12}));
}

}  // namespace aprelax::test
