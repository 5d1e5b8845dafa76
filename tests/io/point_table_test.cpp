#include <gmock/gmock.h>

#include <cmath>
#include <numbers>

#include "harness/solve.hpp"

namespace aprelax::test {

class PointTables : public testing::Test {
 protected:
  using Function = std::function<double(double)>;
  static constexpr double kTurn = 2 * std::numbers::pi;

  /// `rows` values of f, 1 / `gaps` apart.
  static std::string table(const Function& f, int rows, int gaps, double first = 0,
                           bool with_x = true) {
    std::string text = with_x ? "x,u\n" : "u\n";
    for (int i = 0; i < rows; ++i) {
      const double x = first + static_cast<double>(i) / gaps;
      text += concat(with_x ? exact_text(x) + "," : "", exact_text(f(x)), "\n");
    }
    return text;
  }
  aprelax::Setup read(const std::string& text, const std::string& options = "-initial_points") {
    write_file(folder / "t.csv", text);
    return setup_from(concat("-model jinxin -jinxin_source classic ", options, " -initial_file ",
                             folder / "t.csv"));
  }
  static Fields cells_of(const aprelax::Setup& setup) {
    return averages(*setup.initial, setup.grid(), 2);
  }
  static double wave(double x) { return std::sin(kTurn * x + 1); }
  /// Of the wave, and of its square as the equilibrium, on (0, 1).
  static double error_of(const aprelax::Setup& setup) {
    const Grid grid{0, 1, setup.grid().cells};
    const double half = kTurn * grid.dx() / 2;
    Fields exact(2);
    for (Index c = 0; c < grid.cells; ++c) {
      exact[0].push_back(wave(grid.centre(c)) * std::sin(half) / half);
      exact[1].push_back(0.5 - std::cos(2 * kTurn * grid.centre(c) + 2) * std::sin(2 * half) /
                                   (4 * half));
    }
    EXPECT_EQ(setup.grid().left, 0);
    EXPECT_EQ(setup.grid().right, 1);
    EXPECT_THAT(setup.derived.warnings, testing::IsEmpty());
    return largest_difference(cells_of(setup), exact);
  }

  ScratchFolder folder;
};

TEST_F(PointTables, BecomeAveragesOfHighOrderOnAnyMesh) {
  struct Layout {
    int extra_rows;
    double offset;
    bool with_x;
    const char* options;
  };
  for (const Layout& layout : {Layout{1, 0, true, ""},
                               {0, 0, true, ""},
                               {0, 0.5, true, ""},
                               {1, 0, false, ""},
                               {0, 0, false, ""},
                               {1, 0, true, "-bc outflow"},
                               {1, 0, false, "-bc outflow"},
                               {0, 0.5, true, "-bc outflow -domain 0,1"}}) {
    for (const char* mesh : {"", " -da_grid_x 7", " -da_grid_x 1031"}) {
      std::vector<double> errors;
      for (const int gaps : {40, 80}) {
        const auto setup =
            read(table(wave, gaps + layout.extra_rows, gaps, layout.offset / gaps, layout.with_x),
                 concat("-initial_points ", layout.options, mesh));
        EXPECT_TRUE(*mesh != 0 || setup.grid().cells == gaps);
        errors.push_back(error_of(setup));
      }
      // Half a cell past the last point, the remainder for u^2 is up to 0.1 (4 pi / 80)^8.
      EXPECT_LT(errors[1], 3.7e-8) << layout.options << mesh;
      EXPECT_GT(errors[0] / errors[1], 128) << layout.options << mesh;
    }
  }
}

TEST_F(PointTables, DoNotOvershootAtJumps) {
  for (const double width : {0.03, 0.06, 0.11, 0.5}) {
    const auto box = [&](double x) { return x > 0.01 && x < width ? 1 : 1e-12; };
    for (const char* options : {"-da_grid_x 40", "-da_grid_x 1000", "-da_grid_x 333 -bc outflow"}) {
      const auto u = cells_of(read(table(box, 41, 40), concat("-initial_points ", options)))[0];
      EXPECT_THAT(u, testing::Each(testing::AllOf(testing::Ge(0.999e-12), testing::Le(1 + 1e-14))));
    }
  }
  const auto touching = [](double x) { return std::pow(wave(x), 8); };
  EXPECT_THAT(cells_of(read(table(touching, 21, 20), "-initial_points -da_grid_x 999"))[0],
              testing::Each(testing::Gt(0)));
}

TEST_F(PointTables, KeepTheirOrderBesideAJump) {
  const auto u =
      cells_of(read(table([](double x) { return std::exp(x) + (x > 0.51 ? 1 : 0); }, 41, 40),
                    "-initial_points -bc outflow"))[0];
  for (const int c : {0, 19, 21, 39}) {
    EXPECT_NEAR(u[c], 40 * (std::exp((c + 1) / 40.0) - std::exp(c / 40.0)) + (c > 20), 1e-12) << c;
  }
}

TEST_F(PointTables, GiveEachCellTheSameBitsInAnyBatch) {
  const auto setup =
      read(table(wave, 700, 700, 0.5 / 700), "-initial_points -bc outflow -da_grid_x 2900");
  const Fields whole = cells_of(setup);
  const RowBuffer one(2, 1);
  for (Index c = 0; c < setup.grid().cells; ++c) {
    setup.initial->cell_averages(setup.grid(), {c, c + 1}, one.rows());
    ASSERT_EQ(one[0][0], whole[0][c]) << c;
  }
}

TEST_F(PointTables, WithADoubtfulPeriodAskForTheDomain) {
  const std::string ramp = table([](double x) { return x; }, 101, 100);
  EXPECT_THAT(read(ramp).derived.warnings,
              testing::ElementsAre(testing::HasSubstr("if it is (0, 1), say")));
  const auto setup = read(ramp, "-initial_points -domain 0,1");
  EXPECT_NEAR(cells_of(setup)[0].at(99), 0.995, 1e-14);
  EXPECT_THAT(setup.derived.warnings, testing::IsEmpty());
}

TEST_F(PointTables, AreNoticedWithoutTheOption) {
  const auto names_it = testing::HasSubstr("-initial_points");
  const auto cosine = [](double x) { return std::cos(kTurn * x); };
  for (const std::string& nodes : {table(wave, 5, 4), table(wave, 77, 77), table(wave, 38, 37, -1),
                                   table(wave, 38, 37, 0, false), table(cosine, 38, 37, 0, false),
                                   table([](double x) { return x; }, 101, 100, 0, false)}) {
    EXPECT_THAT(read(nodes, "").derived.warnings, testing::ElementsAre(names_it)) << nodes;
  }
  EXPECT_THAT(failure_of([&] { read(table(wave, 5, 4), "-domain 0,1"); }), names_it);
  for (const std::string& centres :
       {table(wave, 101, 101, 0.5 / 101), table(cosine, 40, 40, 0.5 / 40, false),
        table(wave, 40, 40, 0.5 / 40, false), table([](double) { return 1; }, 40, 40, 0, false)}) {
    EXPECT_THAT(read(centres, "").derived.warnings, testing::IsEmpty()) << centres;
  }
}

}  // namespace aprelax::test
