#include <gmock/gmock.h>

#include <cmath>

#include "aprelax/aprelax.hpp"
#include "harness/solve.hpp"
#include "setup/exact_solutions.hpp"

namespace aprelax::test {

TEST(Definitions, ServeEveryFormulaInAnyOrderAndAreWrittenIfTheyUseFields) {
  const ScratchFolder folder;
  const std::string common = " -da_grid_x 16 -ts_max_time 0.1 -jinxin_a 9";
  const std::string defined =
      "-define_A u*Rate -define_Rate k*u -constant_k 0.5 -define_wave sin(2*pi*x) "
      "-define_Gap v-A+t*wave -jinxin_equilibrium A -initial_u wave" +
      common;
  const Fields fields = solve(defined);
  EXPECT_TRUE(
      same_bits(fields, solve("-jinxin_equilibrium u*(0.5*u) -initial_u sin(2*pi*x)" + common)));

  aprelax::solve(MPI_COMM_SELF, defined + " -output " + folder / "o.h5");
  const std::vector<double> gap = read_dataset(folder / "o.h5", "derived/Gap");
  for (int c = 0; c < 16; ++c) {
    EXPECT_NEAR(
        gap.at(16 + c),
        fields[1][c] - fields[0][c] * fields[0][c] / 2 + 0.1 * std::sin(M_PI * (c + 0.5) / 8),
        1e-15);
  }
}

TEST(Definitions, KeepTheirLetterCaseAsConstantsThenDo) {
  const Fields fields = solve(
      "-fields E -flux_E E -constant_T 3 -constant_K 5 -constant_k 2*K -initial_E e "
      "-source_E T*t+k-K -scheme ap3 -da_grid_x 8");
  EXPECT_NEAR(fields[0][0], std::exp(1) + 1.5 + 5, 1e-7);
}

TEST(ForcingOptions, InflowChoosesTheKindsOfTheEnds) {
  const ScratchFolder folder;
  write_file(folder / "case", "-model jinxin -initial_u 0\n-inflow_left_u t\n");
  const auto ends = [&](const std::string& options) {
    std::string text;
    const std::string failure = failure_of([&] {
      const auto [left, right] =
          request_from(concat("-options_file ", folder / "case", " ", options)).problem.boundaries;
      text = concat(name_of(left), " ", name_of(right));
    });
    return text.empty() ? failure : text;
  };
  EXPECT_EQ(ends(""), "inflow outflow");
  EXPECT_EQ(ends("-bc_right wall"), "inflow wall");
  EXPECT_EQ(ends("-inflow_right_v 1"), "inflow inflow");
  EXPECT_EQ(ends("-bc wall"), "wall wall");
  EXPECT_EQ(ends("-bc wall -inflow_left_u 1"), "inflow wall");
  EXPECT_THAT(ends("-bc_right inflow"), testing::HasSubstr("needs -inflow_right_FIELD"));
  EXPECT_THAT(ends("-bc_right wall -inflow_right_u 1"),
              testing::HasSubstr("contradicts -bc_right wall"));
  EXPECT_THAT(ends("-bc periodic -inflow_left_u 1"),
              testing::HasSubstr("contradicts -bc periodic"));
}

TEST(ForcingOptions, InflowLeavesARelaxedFieldAtEquilibriumAndCopiesAnother) {
  const auto setup = setup_from("-problem broadwell_smooth -inflow_left_m t");
  State state{2, 7, 7};
  setup.forcing.inflow[0]({0.5}, state);
  EXPECT_THAT(state, testing::ElementsAre(2, 0.5, (2 + 0.25 / 2) / 2));
}

TEST(ForcingOptions, WithoutAProperValueAreRefused) {
  const std::vector<std::pair<std::string, std::string>> faults{
      {"-eps_profile x", "-eps_profile is negative or has no value at x = -1"},
      {"-eps_profile x^2 -scheme explicit", "cannot run at eps = 0"},
      {"-eps_profile x^2 -scheme ts", "cannot run at eps = 0"},
      {"-eps_profile rho", "unknown name 'rho'"},
      {"-source_m sqrt(x)", "at x = -1, t = 0"},
      {"-source_m t -constant_t 1", "t is the time"},
      {"-inflow_right_rho 1-2*t -inflow_right_z 1", "rho = 0 at t = 0.5"}};
  for (const auto& [options, words] : faults) {
    EXPECT_THAT(
        failure_of([&, more = options] { setup_from("-problem broadwell_smooth " + more); }),
        testing::HasSubstr(words));
  }
}

TEST(ForcingOptions, WithdrawTheBuiltInExactSolutions) {
  const auto is_known = [](const std::string& options) {
    return exact_solution(setup_from(options), 0.01) != nullptr;
  };
  for (const std::string job :
       {"-problem jinxin_riemann -eps 0", "-problem jinxin_riemann -eps inf",
        "-fields u -flux_u 2*u -initial_u x"}) {
    EXPECT_TRUE(is_known(job));
    EXPECT_FALSE(is_known(job + " -source_u 1"));
    EXPECT_FALSE(is_known(job + " -inflow_left_u 1"));
  }
  EXPECT_FALSE(is_known("-problem broadwell_shock -eps_profile eps*(3+x)"));
  EXPECT_FALSE(is_known("-fields u -flux_u u^2 -initial_u x -eps inf"));
}

TEST(ForcingOptions, AReferenceMayHaveAnotherMaxSpeed) {
  const ScratchFolder folder;
  const std::string job = "-fields u -flux_u u^2 -initial_u x -source_u t -ts_max_time 0.1 ";
  aprelax::solve(MPI_COMM_SELF, job + "-max_speed 3 -output " + folder / "o.h5");
  const StudyResult result = study(
      MPI_COMM_SELF, job + "-max_speed 4 -study_cells 10,20 -study_reference " + folder / "o.h5");
  EXPECT_EQ(result.levels.size(), 2U);
}

TEST(ForcingOptions, AreInheritedWithASystemUnlessThatIsTypedAgain) {
  const ScratchFolder folder;
  const std::string system = "-fields U,v -flux_U v -flux_v U ";
  aprelax::solve(MPI_COMM_SELF, system +
                                    "-define_A U/2 -equilibrium_v A -source_U t -eps_profile 1+x "
                                    "-inflow_left_U 1 -initial_U 1 -ts_max_time 0.1 -output " +
                                    folder / "o.h5");
  const auto same = setup_from("-initial_file " + folder / "o.h5");
  EXPECT_THAT(same.model->relaxation->relaxed, testing::ElementsAre(1));
  EXPECT_TRUE(same.forcing.source && same.forcing.local_eps && same.forcing.inflow[0]);
  const auto other = setup_from(system + "-bc outflow -initial_file " + folder / "o.h5");
  EXPECT_THAT(other.model->relaxation->relaxed, testing::IsEmpty());
  EXPECT_FALSE(other.problem.forcing.drives());
}

}  // namespace aprelax::test
