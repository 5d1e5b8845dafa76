#include "relaxation/cell_solver.hpp"

#include <gtest/gtest.h>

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
      eps[c] = c % 50 != 0 ? std::pow(10, random.between(-6, 6)) : c % 100 == 0 ? HUGE_VAL : 0;
    }
  }

  static RelaxationFormulas formulas_of(const std::string& f) {
    const auto graph = std::make_shared<Expressions>();
    const Expressions::Id w = graph->apply(Operation::subtract, graph->input(1), graph->input(0));
    return {graph, {1}, {{0}, {1}}, {parse_formula(f, {{"w", w}}, *graph)}};
  }

  /// With f''/f' up to `bend`, a last step of 1e-8 span leaves at most 1e-16 bend span^2.
  void expect_roots(const std::string& text, double bend, long double (*f)(long double)) const {
    const RelaxationFormulas formulas = formulas_of(text);
    CellSolver(formulas).solve({rows.rows(), nullptr, kCells}, {1, 0, eps},
                               rows.rows().from_row(3));
    for (Index c = 0; c < kCells; ++c) {
      const long double span = static_cast<long double>(rows[1][c]) - rows[0][c];
      long double low = std::min(0.0L, -span);
      long double high = std::max(0.0L, -span);
      for (int n = 0; n < 64; ++n) {
        const long double d = (low + high) / 2;
        (std::min(eps[c], 1e100) * d + f(span + d) > 0 ? high : low) = d;
      }
      ASSERT_NEAR(rows[3][c], static_cast<double>(low),
                  1e-15 * (std::abs(rows[0][c]) + std::abs(rows[1][c])) +
                      1e-16 * bend * static_cast<double>(span * span))
          << text << ", cell " << c;
    }
  }

  RowBuffer rows{5, kCells};
  double* eps = rows[2];
};

TEST(RelaxationFormulas, ShowWhetherTheyAreAffineInTheRelaxedFields) {
  const auto graph = std::make_shared<Expressions>();
  const Symbols symbols{{"u", graph->input(0)}, {"v", graph->input(1)}, {"w", graph->input(2)}};
  const auto is_linear = [&](const char* text) {
    const Expressions::Ids source{parse_formula(text, symbols, *graph), graph->input(2)};
    return RelaxationFormulas(graph, {1, 2}, {{0, 0}, {1, 0}, {0, 1}}, source).is_linear;
  };
  for (const char* text : {"u^2", "(v - u^2)/(1 + u) - 2*w", "u > 0 ? -v : w*sin(u)"})
    EXPECT_TRUE(is_linear(text)) << text;
  for (const char* text : {"v*w", "u/v", "abs(v)", "v > 0 ? v : 0", "(v + 1)^2"})
    EXPECT_FALSE(is_linear(text)) << text;
}

TEST_F(OneRelaxedField, StopsNoSoonerThanAtRoundOff) {
  expect_roots("expm1(w)", 1, [](long double w) { return std::expm1(w); });
  expect_roots("w + 30*w^3", 10, [](long double w) { return w + 30 * w * w * w; });
  expect_roots("atan(1000*w)", 1000, [](long double w) { return std::atan(1000 * w); });
  expect_roots("w*(1 + 100*abs(w))", 200,
               [](long double w) { return w * (1 + 100 * std::abs(w)); });
}

TEST_F(OneRelaxedField, DoesNotDependOnTheCellsBesideIt) {
  const RelaxationFormulas formulas = formulas_of("atan(1000*w)");
  const CellSolver solver(formulas);
  solver.solve({rows.rows(), nullptr, kCells}, {1, 0, eps}, rows.rows().from_row(3));
  const RowBuffer alone(5, kMaxLanes);
  for (Index c = 0; c < kCells; ++c) {
    for (int k = 0; k < 3; ++k) std::fill_n(alone[k], kMaxLanes, rows[k][c]);
    solver.solve({alone.rows(), nullptr, 1}, {1, 0, alone[2]}, alone.rows().from_row(4));
    ASSERT_EQ(std::bit_cast<std::uint64_t>(alone[4][0]), std::bit_cast<std::uint64_t>(rows[3][c]))
        << c;
  }
}

}  // namespace aprelax::test
