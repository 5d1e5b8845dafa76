#include <gmock/gmock.h>

#include "harness/encodings.hpp"
#include "harness/random_data.hpp"
#include "harness/solve.hpp"

namespace aprelax::test {

class Tables : public testing::Test {
 protected:
  aprelax::Setup read(const std::string& bytes, const std::string& options = "-model jinxin") {
    write_file(folder / "t.csv", bytes);
    return setup_from(concat(options, " -initial_file ", folder / "t.csv"));
  }
  static Fields cells_of(const aprelax::Setup& setup) {
    return averages(*setup.initial, setup.grid(), setup.model->field_count());
  }

  ScratchFolder folder;
};

TEST_F(Tables, ReadTheSameHoweverTheyAreSaved) {
  for (const char* text :
       {"x,u,v\n-0.5,1.5,0.001\n0.5,-2,4\n", "x;u;v\n-0,5;1,5;1e-3\n0,5;-2;4\n;;\n",
        "sep=;\nx;u;v;\n-0,5;1,5;0,001;\n0,5;-2;4;\n", "X\tU\tV\n-0,5\t1,5\t0,001\n0,5\t-2\t4\n",
        "# x u v\n-5.0e-01 1.5e+00 1.0e-03\n5.0e-01 -2.0e+00 4.0e+00\n",
        "# x u v\n# u is the density\n-0.5,1.5,0.001\n0.5,-2,4 # last\n",
        "   x      u      v\n  -.5D0  1.5D+00  1D-3\n   .5D0  -2.D0   +4.\n",
        "Data for u and v, 2026\n\nv, u, x\n\n0.001, 1.5, -0.5\n\n4, -2, 0.5\n\n",
        "\"x [m]\",\"u (kg)\",\"v\"\n\"-0,5\",\"1,5\",\"0,001\"\n\"0,5\",\"-2\",\"4\"\n",
        ",x,u,v,note\n0,-0.5,1.5,0.001,a\n1,0.5,-2,4,\n"}) {
    for (const std::string& bytes : saved_forms(text)) {
      const auto setup = read(bytes);
      EXPECT_EQ(cells_of(setup), (Fields{{1.5, -2}, {0.001, 4}})) << bytes;
      EXPECT_EQ(setup.grid().left, -1) << bytes;
      EXPECT_EQ(setup.grid().right, 1) << bytes;
    }
  }
}

TEST_F(Tables, NeedOnlyTheConservedFields) {
  const auto setup = read("u\n0,5\n3\n-1\n", "-model jinxin -domain 2,5");
  EXPECT_EQ(cells_of(setup), (Fields{{0.5, 3, -1}, {0.25, 9, 1}}));
  EXPECT_EQ(setup.grid().dx(), 1);
  EXPECT_THAT(read("u,w\n1,2\n").derived.warnings,
              testing::ElementsAre(testing::HasSubstr("'w' is not used")));
}

TEST_F(Tables, FaultsNameTheirLine) {
  const std::vector<std::pair<std::string, std::string>> cases{
      {"x,u\n0.1,1\n0.2,1\n0.3,1\n0.5,1\n0.6,1\n", "t.csv:5: x is not evenly spaced"},
      {"x,u\n0.05,1\n0.15,1\n0.26,1\n0.35,1\n", "x is not evenly spaced"},
      {"x,u\n2,1\n1,1\n", "t.csv:3: x must increase"},
      {"x,u,v\n1,,2\n2,1,2\n", "t.csv:2: the value of u is missing"},
      {"x,u,v\n1,1,2\n2,1\n", "t.csv:3: the value of v is missing"},
      {"x u v\n1 1 2\n2 1\n", "t.csv:3: 2 values under a header of 3 columns"},
      {"x,u\n0,5,1,5\n", "t.csv:2: 4 values under a header of 2 columns; with decimal commas"},
      {"x;u\n1;1,5\n2;1.500\n", "t.csv:3: '1.500' is ambiguous"},
      {"u\n1\nnan\n", "t.csv:3: u = 'nan' is not a finite number"},
      {"u,v\n1,2\n#N/A,2\n", "t.csv:3: u = '#N/A' is not a finite number"},
      {"u,v\n1,1\n,\n2,2\n", "t.csv:3: all values of this row are missing"},
      {"u,U\n1,2\n", "t.csv:1: two columns are called u"},
      {"x,u\n", "no rows of numbers"},
      {"1,2\n3,4\n", "no header line"},
      {"", "no header line"}};
  for (const auto& bad : cases) {
    EXPECT_THAT(failure_of([&] { read(bad.first); }),
                testing::AllOf(testing::StartsWith("2: "), testing::HasSubstr(bad.second)))
        << bad.first;
  }
  EXPECT_THAT(failure_of([&] { read("rho,m\n1,0\n\n-1,0\n", "-model broadwell"); }),
              testing::HasSubstr("t.csv:4: rho = -1 must be positive"));
  EXPECT_THAT(failure_of([&] { read("x,u\n0,1\n1,1\n", "-model jinxin -domain 0,1"); }),
              testing::HasSubstr("cell centres of (-0.5, 1.5)"));
}

TEST_F(Tables, AreCheckedAsWellFarFromTheirStart) {
  const auto with_row = [&](const std::string& odd) {
    std::string text = "x;u\r\n";
    for (int c = 0; c < 9000; ++c) text += concat(c, ",5;", c == 6000 ? odd : "2,5", "\r\n");
    return text;
  };
  for (const char* odd : {"1.500", "inf", "", "1,5;2", "1,5x"}) {
    EXPECT_THAT(failure_of([&] { read(with_row(odd)); }), testing::HasSubstr("t.csv:6002: "))
        << odd;
  }
  for (const char* odd : {"+1,5", "15D-1 # checked", "\"1,5\";", "\u00a01,5"}) {
    EXPECT_EQ(cells_of(read(with_row(odd)))[0].at(6000), 1.5) << odd;
  }
}

TEST_F(Tables, RoundedCentresGiveTheRoundDomain) {
  std::string text = "x,u\n";
  for (int c = 0; c < 777; ++c) text += fixed_text(-1 + 3 * (c + 0.5) / 777, 5) + ",1\n";
  EXPECT_EQ(read(text).grid().left, -1);
  EXPECT_EQ(read(text).grid().right, 2);
}

TEST_F(Tables, AreRemappedConservatively) {
  const std::string text = "u,v\n3,0\n6,0\n12,0\n";
  EXPECT_EQ(cells_of(read(text, "-model jinxin -da_grid_x 2"))[0], (std::vector<double>{4, 10}));
  EXPECT_EQ(cells_of(read(text, "-model jinxin -da_grid_x 4"))[0],
            (std::vector<double>{3, 5, 8, 12}));
}

TEST_F(Tables, OfAnyLengthReadBackExactlyAndKeepTheirExtremes) {
  Fields data = Random(8).steps(70001, {{-1, 1}, {-1e-300, 1e-300}});
  data[0][54321] = -5;
  std::string text = "u v\n";
  for (std::size_t c = 0; c < data[0].size(); ++c) {
    text +=
        concat(exact_text(data[0][c]), " ", exact_text(data[1][c]), c % 1000 == 0 ? "\n\n" : "\n");
  }
  const auto setup = read(text);
  EXPECT_TRUE(same_bits(cells_of(setup), data));
  EXPECT_DOUBLE_EQ(setup.derived.speed_bound.value, 121);
}

}  // namespace aprelax::test
