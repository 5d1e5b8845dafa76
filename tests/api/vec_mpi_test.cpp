#include <gmock/gmock.h>

#include "aprelax/petsc.hpp"
#include "harness/ranks.hpp"
#include "mesh/dmda.hpp"

namespace aprelax::test {
namespace {

std::vector<double> own_values(Vec vector) {
  PetscInt size = 0;
  check_petsc(VecGetLocalSize(vector, &size));
  std::vector<double> copy;
  reading(vector, [&](const double* values) { copy.assign(values, values + size); });
  return copy;
}

}  // namespace

TEST(LibraryVec, HoldsTheSolutionOnADmdaWithNamesAndCentres) {
  const Table reference(source_path("tests/data/state_4_broadwell_riemann.csv"));
  on_each_rank_count([&](const Communicator& comm) {
    OwnedVec fields;
    *fields.receive() = solve_to_vec(comm.get(), reference.options).fields;
    DM dm = nullptr;
    Vec centres = nullptr;
    const char* name = nullptr;
    PetscInt first = 0;
    check_petsc(VecGetDM(fields.get(), &dm));
    check_petsc(DMGetCoordinates(dm, &centres));
    check_petsc(DMDAGetFieldName(dm, 1, &name));
    check_petsc(DMDAGetCorners(dm, &first, nullptr, nullptr, nullptr, nullptr, nullptr));
    EXPECT_STREQ(name, "m");
    const std::vector<double> x = own_values(centres);
    const std::vector<double> values = own_values(fields.get());
    EXPECT_EQ(comm.reduced(Index{std::ssize(x)}, MPI_SUM), 101);
    for (std::size_t c = 0; c < x.size(); ++c) {
      EXPECT_NEAR(x[c], reference["x"][first + c], 1e-15);
      EXPECT_NEAR(values[3 * c + 1], reference["m"][first + c], 1e-11);
    }
    // It outlives the call, and its communicator with it.
    double total = 0;
    check_petsc(VecStrideNorm(fields.get(), 0, NORM_1, &total));
    EXPECT_NEAR(total * 2 / 101, 1.25, 1e-13);
  });
}

TEST(LibraryVec, EachSnapshotGoesToTheUsersFunction) {
  // Four cells leave three of the seven ranks idle. Without the source, u = 1 flows in at speed 1.
  const std::string options =
      "-model jinxin -riemann_left 1,1 -riemann_right 0,0 -riemann_x 1 -domain 0,4 -da_grid_x 4 "
      "-bc outflow "
      "-jinxin_a 1 -eps inf -cfl 1 -ts_max_time 2 -output_times 0.5,1";
  std::vector<double> times;
  VecSolution solution = solve_to_vec(MPI_COMM_WORLD, options, [&](double time, Vec fields) {
    double total = 0;
    check_petsc(VecStrideNorm(fields, 0, NORM_1, &total));
    EXPECT_NEAR(total, 1 + time, 1e-15);
    times.push_back(time);
  });
  const bool has_cells = world().rank() < 4;
  EXPECT_EQ(times, (has_cells ? std::vector{0.0, 0.5, 1.0, 2.0} : std::vector<double>{}));
  EXPECT_EQ(solution.fields != nullptr, has_cells);
  EXPECT_THAT(solution.warnings, testing::IsEmpty());
  check_petsc(VecDestroy(&solution.fields));

  const auto fails = [](double, Vec) { throw std::runtime_error("enough"); };
  EXPECT_EQ(failure_of([&] { solve_to_vec(MPI_COMM_WORLD, options, fails); }),
            "1: the snapshot function failed: enough");
}

}  // namespace aprelax::test
