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

/// Euler's equations typed as formulas, and a wave of density that moves at the speed 1.
inline constexpr const char* kEulerWave =
    "-fields rho,m,E -positive rho,p -define_u m/rho -define_p '0.4*(E - m*u/2)' -flux_rho m "
    "-flux_m 'm*u + p' -flux_E '(E + p)*u' -initial_rho '1 + 0.2*sin(2*pi*x)' -initial_m rho "
    "-initial_E '2.5 + rho/2' -ts_max_time 1";

/// Cell updates as a run does them after its start, with its exchanges and checks: about
/// 2^`log_work` per turn.
Contender stepping(const std::string& name, const std::string& options, int log_cells,
                   int log_work = 30, const Communicator& comm = self());

/// Cell updates of a whole run of about so many steps on 2^16 cells, with its set-up and its start.
Contender whole_run(const std::string& name, const std::string& options, Index steps);

// The benchmarks. `choice` is the word after the benchmark's name.
void kernel_benchmark(const std::string& choice, int rounds);
void whole_runs_benchmark(const std::string& choice, int rounds);
void bgk_benchmark(const std::string& choice, int rounds);
void relaxation_benchmark(const std::string& choice, int rounds);
void hard_data_benchmark(const std::string& choice, int rounds);
void output_benchmark(const std::string& choice, int rounds);
void parallel_benchmark(const std::string& choice, int rounds);
void work_precision_benchmark(const std::string& choice, int rounds);

}  // namespace aprelax::test
