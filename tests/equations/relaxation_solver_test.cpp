#include "equations/relaxation_solver.hpp"

#include <gtest/gtest.h>

#include "families/jinxin/formula_model.hpp"
#include "formula/parser.hpp"
#include "harness/random_data.hpp"

namespace aprelax::test {

/// R = f(v - u) with a rising f, on states from 1e-17 to 1 off the equilibrium, at any stiffness.
class OneRelaxedField : public testing::Test {
 protected:
  static constexpr Index kCells = 4000;

  OneRelaxedField() {
    Random random(4);
    for (Index c = 0; c < kCells; ++c) {
      rows[0][c] = random.between(-1, 1);
      rows[1][c] = rows[0][c] +
                   random.between(-1, 1) * std::pow(10, random.between(c % 4 == 0 ? -17 : -5, 0));
      keep[c] = c % 50 == 0 ? static_cast<double>(c % 100 == 0)
                            : 1 / (1 + std::pow(10, random.between(-6, 6)));
      shares[1][c] = 1 - keep[c];
    }
  }

  static ModelPtr model_of(const std::string& f) {
    SourceFormulas formulas;
    Expressions& graph = formulas.graph;
    formulas.equilibrium = graph.input(0);
    const Expressions::Id w = graph.apply(Operation::subtract, graph.input(1), graph.input(0));
    formulas.source = parse_formula(f, {{"w", w}}, graph);
    return make_formula_model(formulas, 1);
  }

  /// With f''/f' up to `bend`, a last step of 1e-8 span leaves at most 1e-16 bend span^2.
  void expect_roots(const std::string& text, double bend, long double (*f)(long double)) const {
    const ModelPtr model = model_of(text);
    RelaxationSolver(*model).solve(rows.rows(), shares.rows(), rows.rows().from_row(3), kCells);
    for (Index c = 0; c < kCells; ++c) {
      const long double span = static_cast<long double>(rows[1][c]) - rows[0][c];
      long double low = std::min(0.0L, -span);
      long double high = std::max(0.0L, -span);
      for (int n = 0; n < 64; ++n) {
        const long double d = (low + high) / 2;
        (keep[c] * d + (1 - keep[c]) * f(span + d) > 0 ? high : low) = d;
      }
      ASSERT_NEAR(rows[3][c], static_cast<double>(low),
                  1e-15 * (std::abs(rows[0][c]) + std::abs(rows[1][c])) +
                      1e-16 * bend * static_cast<double>(span * span))
          << text << ", cell " << c;
    }
  }

  RowBuffer rows{5, kCells};
  RowBuffer shares{2, kCells};
  double* keep = shares[0];
};

TEST_F(OneRelaxedField, StopsNoSoonerThanAtRoundOff) {
  expect_roots("expm1(w)", 1, [](long double w) { return std::expm1(w); });
  expect_roots("w + 30*w^3", 10, [](long double w) { return w + 30 * w * w * w; });
  expect_roots("atan(1000*w)", 1000, [](long double w) { return std::atan(1000 * w); });
  expect_roots("w*(1 + 100*abs(w))", 200,
               [](long double w) { return w * (1 + 100 * std::abs(w)); });
}

TEST_F(OneRelaxedField, DoesNotDependOnTheCellsBesideIt) {
  const ModelPtr model = model_of("atan(1000*w)");
  const RelaxationSolver solver(*model);
  solver.solve(rows.rows(), shares.rows(), rows.rows().from_row(3), kCells);
  const RowBuffer alone(5, kMaxLanes);
  for (Index c = 0; c < kCells; ++c) {
    for (int k = 0; k < 4; ++k)
      std::fill_n(alone[k], kMaxLanes, k < 2 ? rows[k][c] : shares[k - 2][c]);
    solver.solve(alone.rows(), alone.rows().from_row(2), alone.rows().from_row(4), 1);
    ASSERT_EQ(std::bit_cast<std::uint64_t>(alone[4][0]), std::bit_cast<std::uint64_t>(rows[3][c]))
        << c;
  }
}

}  // namespace aprelax::test
