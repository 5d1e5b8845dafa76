// libFuzzer's entry points. The last argument is the corpus folder, which gets the seeds.
#include <petscsys.h>

#include <cstdint>

#include "harness/environment.hpp"
#include "harness/files.hpp"
#include "harness/readers.hpp"
#include "parallel/petsc.hpp"

// NOLINTBEGIN(readability-*): libFuzzer chose the names and types
extern "C" int LLVMFuzzerInitialize(int* argc, char*** argv) {
  const std::filesystem::path corpus = (*argv)[*argc - 1];
  int number = 0;
  for (const std::string& seed : aprelax::test::reader_seeds()) {
    aprelax::test::write_file(corpus / ("seed_" + std::to_string(++number)), seed);
  }
  aprelax::test::prepare_environment();
  if (PetscOptionsSetValue(nullptr, "-no_signal_handler", nullptr) != 0) return 1;
  return PetscInitializeNoArguments() != 0 ? 1 : 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const aprelax::QuietPetscErrors quiet;
  aprelax::test::feed_reader(std::string(data, data + size));
  return 0;
}
// NOLINTEND(readability-*)
