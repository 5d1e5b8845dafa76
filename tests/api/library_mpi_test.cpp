#include <gmock/gmock.h>
#include <petscsys.h>

#include "aprelax/aprelax.hpp"
#include "harness/ranks.hpp"

namespace aprelax::test {

TEST(Library, SolvesOnTheCallersCommunicator) {
  const Table reference(source_path("tests/data/state_4_broadwell_riemann.csv"));
  on_each_rank_count([&](const Communicator& comm) {
    const aprelax::Solution part = aprelax::solve(comm.get(), reference.options);
    EXPECT_EQ(part.time, 2);
    EXPECT_EQ(comm.reduced(Index{std::ssize(part.x)}, MPI_SUM), 101);
    for (std::size_t c = 0; c < part.x.size(); ++c) {
      EXPECT_NEAR(part.x[c], reference["x"][part.first_cell + c], 1e-15);
      EXPECT_NEAR(part.fields.at("m")[c], reference["m"][part.first_cell + c], 1e-11);
    }
  });
}

TEST(Library, Studies) {
  const Table reference(source_path("tests/data/study_jinxin_smooth.csv"));
  const StudyResult result = study(MPI_COMM_WORLD, reference.options);
  ASSERT_EQ(result.levels.size(), reference.rows());
  EXPECT_NEAR(result.levels.back().errors[1] / reference["error_l2"].back(), 1, 1e-8);
  EXPECT_THAT(result.warnings, testing::ElementsAre(testing::HasSubstr("sub-characteristic")));
}

TEST(Library, ThrowsOnEveryRankAndCanBeCalledAgain) {
  const auto failure = [](const std::string& options) {
    return failure_of(
        [&] { aprelax::solve(MPI_COMM_WORLD, "-problem jinxin_riemann " + options); });
  };
  EXPECT_THAT(failure("\n-epss 1"), testing::StartsWith("2: options:2: unknown option -epss"));
  EXPECT_THAT(failure("-beta 1e-3 -eps 1e-4 -jinxin_source classic"), testing::StartsWith("3: "));
  EXPECT_THAT(failure("-output /no/such/folder/a.h5"), testing::StartsWith("4: "));
  EXPECT_EQ(failure(""), "no error");
}

TEST(Library, KeepsItsOptionsApartFromTheCallers) {
  ASSERT_EQ(PetscOptionsSetValue(nullptr, "-da_grid_x", "7"), 0);
  EXPECT_EQ(aprelax::solve(MPI_COMM_WORLD, "-problem jinxin_smooth -eps 0").cells, 100);
  PetscBool leaked = PETSC_TRUE;
  EXPECT_EQ(PetscOptionsHasName(nullptr, nullptr, "-eps", &leaked), 0);
  EXPECT_EQ(leaked, PETSC_FALSE);
  EXPECT_EQ(PetscOptionsClearValue(nullptr, "-da_grid_x"), 0);
}

}  // namespace aprelax::test
