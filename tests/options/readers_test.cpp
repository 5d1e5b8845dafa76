#include "harness/readers.hpp"

#include <gmock/gmock.h>

#include "harness/encodings.hpp"
#include "harness/random_data.hpp"
#include "harness/solve.hpp"
#include "io/notes.hpp"

namespace aprelax::test {

TEST(OptionsFiles, ReadTheSameHoweverTheyAreSaved) {
  const ScratchFolder folder;
  const std::string clean = options_text(setup_from(
      "-problem jinxin_riemann -eps 0.004 -da_grid_x 1000000 -initial_u '1 -x - 2' -domain -1,2"));
  for (const std::string& bytes :
       saved_forms("-Problem\tJinXin_Riemann  # a preset\n\n -eps 4D-3 -da_grid_x 1e6\n"
                   "-initial_u 1 -x - 2 -domain -1, 2\n")) {
    write_file(folder / "a.opts", bytes);
    EXPECT_EQ(options_text(setup_from("-options_file " + folder / "a.opts")), clean) << bytes;
  }
  write_file(folder / "a.opts",
             "\u2013problem jinxin_riemann -eps\u00a00.004 -da_grid_x 1000000\n"
             "-initial_u \u201c1 \u2212x - 2\u201d -domain \u22121,2");
  EXPECT_EQ(options_text(setup_from("-options_file " + folder / "a.opts")), clean);
}

TEST(OptionsFiles, FaultsNameTheFileAndLine) {
  const ScratchFolder folder;
  for (const auto& [line, words] : std::vector<std::pair<std::string, std::string>>{
           {"-eps 0,001", "a.opts:2: -eps: '0,001'"},
           {"-epsilon 1", "a.opts:2: unknown option -epsilon; did you mean -eps?"},
           {"eps 1", "a.opts:2: 'eps' is not an option"},
           {"-output my file.h5", "a.opts:2: -output takes one value"},
           {"-initial_u \"x", "a.opts:2: a quote is not closed"},
           {"-initial_u sin(y)", "a.opts:2: -initial_u: unknown name 'y'"},
           {"-initial_w 1", "a.opts:2: -initial_w: the fields of jinxin are u, v"},
           {"-initial_u 1 -riemann_left 1,1", "a.opts:2: -initial_u contradicts -riemann_left"},
           {"-options_file " + folder / "a.opts", "include itself"},
           {std::string(3, '\0'), "not a text file"}}) {
    write_file(folder / "a.opts", "-problem jinxin_smooth\n" + line);
    EXPECT_THAT(failure_of([&] { setup_from("-options_file " + folder / "a.opts"); }),
                testing::HasSubstr(words));
  }
}

TEST(Readers, AnyTextSurvivesQuoting) {
  Random random(1);
  const std::vector<std::string> pieces{"a",  " ", "\"", "'",      "#", "-", "=",
                                        "\\", "%", "0A", "\u201c", "$", "\t"};
  for (int trial = 0; trial < 2000; ++trial) {
    std::string text;
    for (std::size_t n = random.below(8); n > 0; --n) text += pieces[random.below(pieces.size())];
    ASSERT_EQ(parse_stored_options("-output " + Text::write(text), "").at(0).value, text);
    Notes notes;
    notes.set_text("name", concat(text, "\n", text));
    ASSERT_EQ(Notes(notes.lines()).text("name"), concat(text, "\n", text));
  }
}

TEST(Readers, AcceptOrRefuseMutatedInputCleanly) {
  Random random(2);
  for (const std::string& seed : reader_seeds()) {
    ASSERT_TRUE(feed_reader(seed)) << seed;
    int accepted = 0;
    for (int trial = 0; trial < 600; ++trial) {
      std::string input = seed;
      for (std::size_t n = 1 + random.below(3); n > 0; --n) {
        const std::string piece = random.below(4) == 0
                                      ? std::string(1, static_cast<char>(random.below(256)))
                                      : seed.substr(random.below(seed.size()), random.below(4));
        input.replace(1 + random.below(input.size()), random.below(3), piece);
      }
      ASSERT_NO_THROW(accepted += feed_reader(input) ? 1 : 0) << input;
    }
    EXPECT_GT(accepted, 0) << seed;
  }
}

}  // namespace aprelax::test
