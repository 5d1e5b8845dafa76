#include "io/table_file.hpp"

#include <gmock/gmock.h>

#include "harness/encodings.hpp"
#include "harness/gallery.hpp"
#include "harness/solve.hpp"

namespace aprelax::test {

TEST(TableFiles, GiveTheSameRowsInAnyForm) {
  const ScratchFolder folder;
  const std::vector<aprelax::Table::Row> rows{{-1.5, 2}, {0, 0.25}, {0, 1e3}};
  std::vector<std::string> forms = saved_forms("x,b\n-1.5,2\n0,0.25\n0,1000\n");
  forms.insert(forms.end(), {"-1.5 2\n0\t.25\n\n  0  1e3 # top",
                             "Survey of 2020\n\nx [m];b [m]\n-1,5;2\n0;0,25\n0;1000\n;\n",
                             "\"x\",\"b\"\n\"-1.5\",\"2\"\n0,0.25,\n0, 1D3\n"});
  for (const std::string& text : forms) {
    write_file(folder / "t", text);
    EXPECT_EQ(read_table_rows(folder / "t"), rows) << text;
  }
}

TEST(TableFiles, AreRefusedWithTheLineAtFault) {
  const ScratchFolder folder;
  for (const auto& [text, words] : std::vector<std::pair<std::string, std::string>>{
           {"0,1\n2,1\n1,1\n", "falls from 2 to 1 in line 3"},
           {"0,1\n1,\n2,1\n", "line 2 is not two finite numbers"},
           {"0,1\n,1\n2,1\n", "line 2 is not"},
           {"x,b\n,1\n1,1\n2,1\n", "line 2 is not"},
           {"x,b\n0,\n1,1\n2,1\n", "line 2 is not"},
           {"0,1\n1,nan\n", "line 2 is not"},
           {"0,1\n1,#N/A\n2,1\n", "line 2 is not"},
           {"0,1,2\n1,2,3\n", "line 1 is not"},
           {"0;1,5\n1.000;2\n", "both decimal points and decimal commas"},
           {"0,1\n", "one row"},
           {"x,b\n", "no rows"},
           {"", "no rows"}}) {
    write_file(folder / "t", text);
    EXPECT_THAT(failure_of([&] { read_table_rows(folder / "t"); }), testing::HasSubstr(words))
        << text;
  }
}

TEST(TableFunctions, AreLinearBetweenRowsAndConstantBeyond) {
  const ScratchFolder folder;
  write_file(folder / "t", "1,2\n3,6\n3,-1\n4,0\n");
  const Fields data = solve(concat("-fields u -flux_u u -table_F ", folder / "t",
                                   " -initial_u F(x) -domain 0,5 -da_grid_x 5 -ts_max_time 0"));
  EXPECT_THAT(data[0], testing::Pointwise(testing::DoubleNear(1e-14),
                                          std::vector{2.0, 3.0, 5.0, -0.5, 0.0}));
}

/// The flux has the slopes 1/2 and 2, so a step down moves at their mean.
TEST(TableFunctions, MayBeOfAField) {
  const ScratchFolder folder;
  write_file(folder / "t", "0,0\n0.5,0.25\n1.5,2.25\n");
  const aprelax::Setup setup =
      setup_from(concat("-fields u -table_f ", folder / "t",
                        " -flux_u f(u) -initial_u x<0.2 -bc outflow -ts_max_time 0.4 -scheme ap2"));
  EXPECT_LT(l1_error(solve(setup)[0], setup.grid(), [](double x) { return x < 0.7 ? 1 : 0; }),
            0.01);
}

TEST(TableFunctions, KeepTheTotalOfAPulseBetweenTwoSteps) {
  const ScratchFolder folder;
  write_file(folder / "t", "0.30001,0\n0.30002,1000\n0.30003,0\n");
  for (const std::string& scheme : kGallerySchemes) {
    for (const char* option : {"-source_u", "-boundary_flux_left_u"}) {
      const Fields end = solve(concat("-fields u -flux_u u -initial_u 0 -table_g ", folder / "t ",
                                      option, " g(t) -ts_max_time 0.6 -scheme ", scheme));
      EXPECT_NEAR(total_of(end[0]), 0.01, 1e-8) << scheme << " " << option;
    }
  }
}

}  // namespace aprelax::test
