#include <gtest/gtest.h>
#include <petscsys.h>

#include <iostream>

#include "harness/environment.hpp"
#include "parallel/petsc.hpp"

namespace {

/// All that ranks other than 0 print.
class FailurePrinter : public testing::EmptyTestEventListener {
  void OnTestPartResult(const testing::TestPartResult& result) override {
    if (result.failed()) std::cerr << result;
  }
};

}  // namespace

int main(int argc, char** argv) {
  testing::InitGoogleTest(&argc, argv);
  if (GTEST_FLAG_GET(list_tests)) return RUN_ALL_TESTS();
  aprelax::test::prepare_environment();
  if (PetscInitializeNoArguments() != 0) return 1;
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank != 0) {
    auto& listeners = testing::UnitTest::GetInstance()->listeners();
    delete listeners.Release(listeners.default_result_printer());
    listeners.Append(new FailurePrinter);
  }
  int failed = 0;
  {
    const aprelax::QuietPetscErrors quiet;
    failed = RUN_ALL_TESTS();
  }
  return PetscFinalize() != 0 ? 1 : failed;
}
