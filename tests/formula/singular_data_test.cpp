#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "harness/solve.hpp"
#include "profiles/quadrature.hpp"
#include "support/instruction_set.hpp"

namespace aprelax::test {

std::string data_options(const std::string& formula, const std::string& domain, int cells) {
  return concat("-model jinxin -ts_max_time 0 -initial_v 0 -initial_u '", formula, "' -domain ",
                domain, " -da_grid_x ", cells);
}

/// The sine integral, by its series.
double sine_integral(double x) {
  long double term = x;
  long double sum = 0;
  for (int n = 1; n < 120; n += 2) {
    sum += term / n;
    term *= -static_cast<long double>(x) * x / ((n + 1) * (n + 2));
  }
  return static_cast<double>(sum);
}

TEST(SingularData, HaveTheAveragesOfTheirPrimitives) {
  struct Case {
    const char* formula;
    const char* domain;
    double (*primitive)(double);
  };
  static const auto x_log = [](double x) { return x == 0 ? 0 : x * std::log(std::abs(x)); };
  static const auto root = [](double x) { return std::copysign(2 * std::sqrt(std::abs(x)), x); };
  for (const Case& each :
       {Case{"sin(x)/x", "-10,10", sine_integral},
        {"(1 - cos(x))/x^2", "-10,10",
         [](double x) { return x == 0 ? 0 : sine_integral(x) - (1 - std::cos(x)) / x; }},
        {"x*log(x)", "0,1", [](double x) { return x * x_log(x) / 2 - x * x / 4; }},
        {"log(1 - x)", "0,1", [](double x) { return -x_log(1 - x) - x; }},
        {"log(abs(x - 1/3))", "0,1", [](double x) { return x_log(x - 1.0 / 3) - x; }},
        {"x^-0.9", "0,1", [](double x) { return 10 * std::pow(x, 0.1); }},
        {"1/sqrt(abs(x - 0.3141))", "0,1", [](double x) { return root(x - 0.3141); }},
        {"x > 0 ? 1/sqrt(x) : 0", "-1,1", [](double x) { return root(std::max(x, 0.0)); }},
        {"1/sqrt(1 - x^2)", "-1,1", [](double x) { return std::asin(x); }},
        {"(x - 0.25)/abs(x - 0.25)", "0,1", [](double x) { return std::abs(x - 0.25); }}}) {
    for (const int cells : {1, 64, 101}) {
      const auto setup = setup_from(data_options(each.formula, each.domain, cells));
      EXPECT_THAT(setup.derived.warnings, testing::IsEmpty()) << each.formula;
      const Grid grid = setup.grid();
      const Fields found = averages(*setup.initial, grid, 2);
      const auto primitive = [&](int face) {
        return each.primitive(grid.left + grid.length() * face / cells);
      };
      double error = 0;
      for (int c = 0; c < cells; ++c) {
        const double mean = (primitive(c + 1) - primitive(c)) / grid.dx();
        error += std::abs(found[0][c] - mean) / std::max(1.0, std::abs(mean));
      }
      EXPECT_LT(error, 1e-9) << each.formula << " on " << cells;
    }
  }
}

TEST(SingularData, HaveTheirLimitWithEveryInstructionSet) {
  const std::string before = current_instruction_set();
  for (const std::string& set : instruction_sets()) {
    use_instruction_set(set);
    const auto setup = setup_from(data_options("(1 - cos(x))/x^2", "-1,1", 1));
    EXPECT_NEAR(averages(*setup.initial, setup.grid(), 2)[0][0], sine_integral(1) - 1 + std::cos(1),
                1e-9)
        << set;
  }
  use_instruction_set(before);
}

TEST(SingularData, GiveTheirLimitToTheDefaults) {
  EXPECT_NEAR(
      setup_from("-model jinxin -initial_u sin(x)/x -domain -10,10").derived.speed_bound.value,
      2.2 * 2.2, 1e-10);
}

TEST(SingularData, AreRefusedWithoutAnIntegral) {
  for (const char* formula :
       {"sqrt(-1)", "1/x", "1/(x - 0.5)", "1/(x - 0.3141)^2", "1/(x - 1/3)", "tan(2*x)",
        "x > 0 ? 1/x : 0", "exp(1/x)", "log(x - 0.001)", "1e6 + 1/x", "x^-1.01"}) {
    EXPECT_THAT(failure_of([&] { solve(data_options(formula, "0,1", 100) + " -jinxin_a 1"); }),
                testing::AllOf(testing::StartsWith("2: "), testing::HasSubstr("must be finite")))
        << formula;
  }
}

TEST(UnresolvedData, GetAWarning) {
  for (const char* formula : {"sin(1e9*x)", "abs(x - 0.7) < 1e-3 ? mod(1e8*x, 1) : 0"}) {
    EXPECT_THAT(setup_from(data_options(formula, "0,1", 10000)).derived.warnings,
                testing::ElementsAre(testing::HasSubstr("not resolved")))
        << formula;
  }
}

/// sin(k x), and a step.
class CountedWave final : public PointProfile {
 public:
  explicit CountedWave(double wavenumber) : PointProfile(1), wavenumber_(wavenumber) {}

  void point_values(std::span<const double> x, Rows out) const override {
    for (Index i = 0; i < std::ssize(x); ++i) {
      out[0][i] = std::sin(wavenumber_ * x[i]) + (x[i] < kStep ? 1 : 0);
    }
    points += std::ssize(x);
  }

  static constexpr double kStep = 0.912345;
  mutable Index points = 0;

 private:
  double wavenumber_;
};

TEST(UnresolvedData, TakeBoundedWork) {
  const CountedWave wave(1e12);
  const Grid grid{0, 1, 1 << 24};
  const RowBuffer cells(1, 4096);
  wave.cell_averages(grid, {12345678, 12345678 + cells.cells()}, cells.rows());
  EXPECT_LT(wave.points, 300 * cells.cells());
}

TEST(NoisyData, KeepTheirJumpsAndNeedNoWarning) {
  const CountedWave wave(2e4);
  const Grid grid{0, 1, 10000};
  EXPECT_THAT(wave.warnings(grid), testing::IsEmpty());
  const Fields found = averages(wave, grid, 1);
  for (Index c = 0; c < grid.cells; ++c) {
    const double step =
        std::clamp(grid.position_of(CountedWave::kStep) - static_cast<double>(c), 0.0, 1.0);
    ASSERT_NEAR(found[0][c], std::sin(2e4 * grid.centre(c)) * std::sin(1.0) + step, 1e-10) << c;
  }
}

}  // namespace aprelax::test
