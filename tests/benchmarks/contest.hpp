#pragma once

#include <functional>
#include <string>
#include <vector>

#include "harness/solve.hpp"

namespace aprelax::test {

struct Contender {
  std::string name;
  /// Does some work and returns how much.
  std::function<double()> work;
};

/// Times the contenders in turns, so that a slow spell of the machine hits all alike, and prints
/// each one's median work per second, and as its spread, its best over its median.
void hold_contest(const std::vector<Contender>& contenders, int rounds);

/// A line "name value", from rank 0.
void print_figure(const std::string& name, double value);

/// Cell updates as a run does them, with its exchanges and checks: about 2^`log_work` per turn.
Contender stepping(const std::string& name, const std::string& options, int log_cells,
                   int log_work = 30, const Communicator& comm = self());

// The benchmarks. `choice` is the word after the benchmark's name.
void kernel_benchmark(const std::string& choice, int rounds);
void hard_data_benchmark(const std::string& choice, int rounds);
void output_benchmark(const std::string& choice, int rounds);
void parallel_benchmark(const std::string& choice, int rounds);
void work_precision_benchmark(const std::string& choice, int rounds);

}  // namespace aprelax::test
