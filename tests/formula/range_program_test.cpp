#include "formula/program.hpp"

#include <gmock/gmock.h>

#include <random>

#include "formula/analysis.hpp"
#include "formula/parser.hpp"

namespace aprelax::test {
namespace {

struct RangedFormula {
  explicit RangedFormula(const std::string& text)
      : id(parse_formula(text, {{"u", graph.input(0)}, {"v", graph.input(1)}}, graph)) {}

  [[nodiscard]] Interval over(const Interval& u, const Interval& v) const {
    std::array<Interval, 1> result;
    RangeProgram(graph, {id})(std::array{u, v}, result);
    return result[0];
  }

  Expressions graph;
  Expressions::Id id;
};

}  // namespace

TEST(RangePrograms, HoldEveryValueWithinTheIntervals) {
  std::mt19937_64 random(7);
  std::uniform_real_distribution<double> place(-2, 3);
  for (const char* text :
       {"u - v*v/(2*u)", "-u*v + abs(v - 1)", "sqrt(u) - exp(-v)*log(u)", "u^v", "u^1.4 - v^3",
        "min(u, v)/max(u, 0.5)", "u < v ? 1/u : v - 7", "(u >= 1)*v", "u > 0 ? sqrt(u) : v"}) {
    const RangedFormula formula(text);
    int known = 0;
    for (int box = 0; box < 200; ++box) {
      const std::array corner{place(random), place(random)};
      const double width = box % 2 == 0 ? 0.01 : 1;
      const Interval range = formula.over(Interval::between(corner[0], corner[0] + width),
                                          Interval::between(corner[1], corner[1] + width));
      if (!range.is_known()) continue;
      ++known;
      for (const double across : {0.0, 0.3, 0.7, 1.0}) {
        for (const double up : {0.0, 0.3, 0.7, 1.0}) {
          const std::array point{corner[0] + across * width, corner[1] + up * width};
          ASSERT_THAT(value_at(formula.graph, formula.id, point),
                      testing::AllOf(testing::Ge(range.low), testing::Le(range.high)))
              << text << " at " << point[0] << ", " << point[1];
        }
      }
    }
    EXPECT_GT(known, 80) << text;
  }
}

TEST(RangePrograms, AreSharpWhereEachInputIsUsedOnce) {
  const Interval range =
      RangedFormula("1/u - exp(v)").over(Interval::between(2, 4), Interval::between(0, 1));
  EXPECT_NEAR(range.low, 0.25 - std::exp(1), 1e-10);
  EXPECT_NEAR(range.high, -0.5, 1e-10);
}

TEST(RangePrograms, KnowNoBoundNearAPoleOrOutsideADomain) {
  for (const char* text :
       {"1/u", "sqrt(u)", "log(u)", "max(1/u, 1)", "0.5 + exp(1000*v)", "tan(v)"})
    EXPECT_FALSE(RangedFormula(text).over(Interval::between(-1, 1), 1.5).is_known()) << text;
}

}  // namespace aprelax::test
