#include <gmock/gmock.h>

#include "formula/machine_code.hpp"
#include "harness/program.hpp"
#include "support/instruction_set.hpp"
#include "support/text.hpp"

namespace aprelax::test {

class FormulaEngines : public Program {
 protected:
  void SetUp() override {
    if (!has_code_generator(current_instruction_set())) GTEST_SKIP() << "no machine code here";
  }

  /// Long enough for its formulas to be compiled.
  static constexpr const char* kJob =
      "-problem jinxin_smooth -jinxin_relaxation '(v - u^2)*exp(sin(u))/(1 + v^2)' -da_grid_x 1003 "
      "-ts_max_steps 80 -output ";
};

TEST_F(FormulaEngines, TheUserMayChooseTheInterpreter) {
  EXPECT_THAT(succeed(concat(kJob, "compiled.h5")).out, testing::HasSubstr("formulas compiled,"));
  EXPECT_THAT(succeed(concat(kJob, "interpreted.h5 -interpret_formulas")).out,
              testing::HasSubstr("formulas interpreted,"));
  EXPECT_EQ(shell("cmp compiled.h5 interpreted.h5").status, 0);
}

TEST_F(FormulaEngines, ASystemMayForbidExecutableMemory) {
  constexpr int kNoSeccomp = 77;
  const Outcome usual = succeed(concat(kJob, "compiled.h5"));
  const Outcome outcome = shell(concat("LD_PRELOAD='" NO_EXECUTABLE_MEMORY "' ", program_path(),
                                       " ", kJob, "interpreted.h5"));
  if (outcome.status == kNoSeccomp) GTEST_SKIP() << "this kernel has no seccomp";
  EXPECT_EQ(outcome.status, 0);
  EXPECT_EQ(outcome.err, usual.err);
  EXPECT_THAT(outcome.out, testing::HasSubstr("interpreted (executable memory is forbidden)"));
  EXPECT_EQ(shell("cmp compiled.h5 interpreted.h5").status, 0);
}

}  // namespace aprelax::test
