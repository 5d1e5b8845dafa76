// Usage: bench NAME CHOICE ROUNDS. Prints lines "figure value" for run/bench.
#include <petscsys.h>

#include <iostream>
#include <map>

#include "contest.hpp"

int main(int argc, char** argv) {
  namespace test = aprelax::test;
  const std::vector<std::string> arguments(argv, argv + argc);
  const std::map<std::string, void (*)(const std::string&, int)> benchmarks{
      {"kernel", test::kernel_benchmark},
      {"whole_runs", test::whole_runs_benchmark},
      {"bgk", test::bgk_benchmark},
      {"relaxation", test::relaxation_benchmark},
      {"hard_data", test::hard_data_benchmark},
      {"output", test::output_benchmark},
      {"work_precision", test::work_precision_benchmark},
      {"parallel", test::parallel_benchmark}};
  if (argc != 4 || !benchmarks.contains(arguments[1])) {
    std::cerr << "usage: bench NAME CHOICE ROUNDS; run/bench runs them all\n";
    return 2;
  }
  if (PetscInitializeNoArguments() != 0) return 1;
  try {
    benchmarks.at(arguments[1])(arguments[2], std::max(1, std::stoi(arguments[3])));
  } catch (const std::exception& error) {
    std::cerr << "bench: " << error.what() << "\n";
    return 1;
  }
  return PetscFinalize() != 0 ? 1 : 0;
}
