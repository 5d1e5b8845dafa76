#include <gmock/gmock.h>

#include <algorithm>
#include <regex>
#include <set>

#include "harness/program.hpp"
#include "support/text.hpp"

namespace aprelax::test {

using testing::HasSubstr;

using CommandLine = Program;

TEST_F(CommandLine, WithoutOptionsShowsExamples) {
  const Outcome outcome = succeed("", 2);
  EXPECT_THAT(outcome.out, HasSubstr("mpirun -n 2 aprelax -problem"));
  EXPECT_LT(std::ranges::count(outcome.out, '\n'), 20);
}

TEST_F(CommandLine, HelpAndManualListEveryOption) {
  const std::string help = succeed("-help").out;
  const std::string manual = read_file(source_path("docs/options.md"));
  // A line for each option, and little else.
  EXPECT_LT(std::ranges::count(replace_all(help, "\n  -", ""), '\n'), 50);
  // Both ways, between the program and the tables of the manual.
  const auto names_in = [](const std::string& text, const char* pattern) {
    std::set<std::string> names;
    const std::regex name(pattern);
    for (std::sregex_iterator match(text.begin(), text.end(), name), end; match != end; ++match)
      names.insert((*match)[1]);
    return names;
  };
  const std::set<std::string> listed = names_in(help, R"(\n  (-\w+))");
  EXPECT_EQ(listed, names_in(manual, R"((?:\n\| |`, )`(-\w+)(?=[^|\n]* \|))"));
  EXPECT_GT(listed.size(), 35U);
  EXPECT_THAT(succeed("-help petsc").out, HasSubstr("-malloc_dump"));
  EXPECT_THAT(succeed("-version").out, testing::StartsWith("aprelax " APRELAX_VERSION "\n"));
}

TEST_F(CommandLine, ARunPrintsItsSetUpAndSummaryOnce) {
  const Outcome outcome = succeed("-problem broadwell_smooth -output a.h5", 2);
  for (const char* words :
       {"56 steps of dt", "beta = 1.25", "2 ranks", "drift", "a.h5", "cell updates per second"}) {
    EXPECT_NE(outcome.out.find(words), std::string::npos) << words;
    EXPECT_EQ(outcome.out.find(words), outcome.out.rfind(words)) << words;
  }
  EXPECT_EQ(outcome.err, "");
}

TEST_F(CommandLine, PetscsOwnOptionsWork) {
  const Outcome outcome = succeed(
      "-problem broadwell_smooth -da_grid_x 2 -output a.h5 -log_view -options_left -dm_view", 3);
  for (const char* words : {"AprelaxStep", "AprelaxExchange", "AprelaxOutput", "DM Object",
                            "There are no unused options"}) {
    EXPECT_THAT(outcome.out, HasSubstr(words));
  }
}

TEST_F(CommandLine, OptionsComeFromFilesYamlAndTheEnvironment) {
  write_file(folder / "a.opts", "-da_grid_x 37\n-eps 3\n");
  write_file(folder / "b.yaml", "problem: broadwell_smooth\ndomain: [-3, 1]\n");
  const Outcome outcome = shell(concat("PETSC_OPTIONS='-eps 2 -beta 4' ", launcher(2),
                                       " -options_file a.opts -options_file_yaml b.yaml -dry_run"));
  for (const char* words : {"37 cells", "eps = 3", "beta = 4", "(-3, 1)"}) {
    EXPECT_THAT(outcome.out, HasSubstr(words)) << outcome.err;
  }
}

TEST_F(CommandLine, ADryRunWritesNothing) {
  EXPECT_THAT(succeed("-problem jinxin_smooth -da_grid_x 1e7 -output a.h5 -dry_run").out,
              HasSubstr("160 MB"));
  EXPECT_THAT(folder.names(), testing::IsEmpty());
}

TEST_F(CommandLine, BadInputGivesOneMessage) {
  write_file(folder / "bad.yaml", "problem: [a\n");
  write_file(folder / "typo.yaml", "problem: jinxin_smooth\nepss: 1\n");
  expect_failure(run("-problem jinxin_smooth -epss 1", 3), 2, "did you mean -eps?");
  expect_failure(run("-eps 1"), 2, "nothing to solve");
  expect_failure(run("-problem jinxin_smooth -simd mmx"), 2, "-simd");
  expect_failure(run("-problem jinxin_smooth -da_grid_x 2^40 -ts_max_steps 1", 2), 2, "available");
  expect_failure(run("-options_file_yaml bad.yaml", 2), 2, "bad.yaml");
  expect_failure(run("-options_file_yaml typo.yaml"), 2, "typo.yaml: unknown option -epss");
  write_file(folder / "nested.yaml", "problem: jinxin_smooth\noptions_file: a.opts\n");
  write_file(folder / "null.yaml", "problem: jinxin_smooth\neps: .inf\noutput: null\n");
  write_file(folder / "a.opts", "-problem jinxin_smooth -overwrite");
  expect_failure(run("-options_file_yaml nested.yaml"), 2, "inside YAML");
  expect_failure(run("-options_file_yaml null.yaml"), 2, "-output needs a value");
  expect_failure(run("-options_file a.opts -output a.opts"), 2, "the same file");
  expect_failure(run("-options_file a.opts -output c.part -checkpoint c"), 2, "clash");
  expect_failure(run("-options_file a.opts -checkpoint c -wall_time 1h"), 2, "HH:MM:SS");
  expect_failure(run("-options_file a.opts -resume"), 2, "needs -checkpoint");
}

TEST_F(CommandLine, EveryRankEndsWithTheSameStatus) {
  const auto statuses = [&](const std::string& options) {
    return shell(concat(mpiexec(), R"( -n 3 sh -c '"$0" "$@" >/dev/null; echo $?' )",
                        program_path(), " -problem jinxin_riemann ", options))
        .out;
  };
  EXPECT_EQ(statuses("-eps x"), "2\n2\n2\n");
  EXPECT_EQ(statuses("-beta 1e-3 -eps 1e-4 -jinxin_source classic"), "3\n3\n3\n");
  EXPECT_EQ(statuses("-output no/a.h5"), "4\n4\n4\n");
}

}  // namespace aprelax::test
