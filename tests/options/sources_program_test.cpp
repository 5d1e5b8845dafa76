#include <gmock/gmock.h>

#include "harness/program.hpp"
#include "support/text.hpp"

namespace aprelax::test {

using testing::AllOf;
using testing::HasSubstr;
using testing::Not;

class OptionSources : public Program {
 protected:
  OptionSources() { std::filesystem::create_directory(folder / "home"); }

  Outcome dry_run(const std::string& variables, const std::string& options, int ranks = 1) const {
    return shell(concat("HOME=home ", variables, " ", launcher(ranks),
                        " -problem jinxin_smooth -dry_run ", options));
  }
};

TEST_F(OptionSources, HoldInPetscsOrderAndAreNamedIfTheyHaveAnEffect) {
  write_file(folder / "home/.petscrc", "-eps 1\n-da_grid_x 11\nalias -n -ts_max_steps\n");
  write_file(folder / ".petscrc", "---\neps: 2\nbeta: 2\n");
  write_file(folder / "petscrc", "-eps 3\n");
  write_file(folder / "a.yaml", "---\nts:\n  max_time: 1/4\n");
  const std::string variables = "PETSC_OPTIONS='-eps 4 -jinxin_a 9' PETSC_OPTIONS_YAML='eps: 5'";
  const Outcome outcome = dry_run(variables, "-options_file_yaml a.yaml -n 2", 2);
  EXPECT_THAT(outcome.out,
              AllOf(HasSubstr("eps = 5, a = 9"), HasSubstr("beta = 2"), HasSubstr("11 cells"),
                    HasSubstr("t = 0.25"), HasSubstr("after step 2"),
                    HasSubstr("from home/.petscrc, .petscrc, PETSC_OPTIONS, PETSC_OPTIONS_YAML, "
                              "the command line, a.yaml\n")));
  EXPECT_EQ(outcome.err, "");
  EXPECT_THAT(dry_run("", "-skip_petscrc").out,
              AllOf(HasSubstr("eps = 0.01"), Not(HasSubstr("petscrc"))));
}

TEST_F(OptionSources, AMisspellingIsRefusedInEach) {
  expect_failure(dry_run("PETSC_OPTIONS_YAML='epss: 1'", ""), 2,
                 "PETSC_OPTIONS_YAML: unknown option -epss");
  for (const char* slip : {"-shceme ap3", "-ts_max_tim 2", "-ts_monitr"}) {
    write_file(folder / ".petscrc", concat("\n", slip));
    expect_failure(dry_run("", ""), 2, ".petscrc:2: unknown option");
  }
}

TEST_F(OptionSources, WhatHasNoEffectGetsAWarning) {
  write_file(folder / ".petscrc", "-ksp_type cg\n-eps_nev 4\n-da_grid_y 8\n-mesh.size 2\n");
  write_file(folder / "a.opts", "-output_times 0.01\n-constant_gama 2\n");
  const Outcome outcome = dry_run("", "-options_file a.opts -scheme ap2 -beta 3");
  EXPECT_EQ(outcome.status, 0);
  for (const char* name : {".petscrc:1: -ksp_type", "-eps_nev", "-mesh.size", "-da_grid_y",
                           "a.opts:1: -output_times", "-constant_gama", "-beta"}) {
    EXPECT_THAT(outcome.err, HasSubstr(concat(name, " has no effect")));
  }
  const std::string err = dry_run("",
                                  "-skip_petscrc -scheme ts -ts_type rk -snes_monitor -block_steps "
                                  "2 -ts_adapt_type none -ts_rtol 1")
                              .err;
  for (const char* name : {"-snes_monitor", "-block_steps", "-ts_rtol"})
    EXPECT_THAT(err, HasSubstr(concat(name, " has no effect")));
}

TEST_F(OptionSources, DeepYamlIsRefusedUnparsed) {
  for (const std::string& text :
       {"eps: " + std::string(50000, '['), replace_all(std::string(50000, '-'), "-", "- ")}) {
    write_file(folder / "deep.yaml", text);
    expect_failure(dry_run("", "-options_file deep.yaml"), 2, "100 deep at most");
  }
}

}  // namespace aprelax::test
