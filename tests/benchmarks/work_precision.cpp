// Stepping time against the L1 error on broadwell_smooth, for the eps and the settings in `choice`,
// which are separated by semicolons. Prints lines "point SETTING CELLS ERROR SECONDS".
#include <algorithm>
#include <iostream>

#include "contest.hpp"
#include "simulation/march.hpp"

namespace aprelax::test {
namespace {

constexpr Index kReferenceCells = 10080;

/// Refines until the error is small enough, or the time too long.
void trace(const std::string& options, std::size_t number, const Fields& reference, int rounds) {
  constexpr double kLongestRun = 0.4;
  constexpr Index kMostSteps = 100'000;
  for (const int cells : {40, 56, 80, 112, 160, 224, 336, 480, 672, 1008, 2016, 5040, 10080}) {
    const Setup setup = setup_from(concat(options, " -da_grid_x ", cells));
    if (setup.last_step() > kMostSteps) return;
    std::vector<double> seconds;
    double error = 0;
    do {
      Simulation simulation = start(setup);
      StabilityWatch watch({});
      seconds.push_back(march(simulation, setup.last_step(), watch, [] {}));
      error = l1_difference(gather(simulation), coarsened(reference, cells), 2.0 / cells);
    } while (std::ssize(seconds) < rounds && seconds.back() < kLongestRun / rounds);
    std::ranges::sort(seconds);
    std::cout << concat("point ", number, " ", cells, " ", error, " ", seconds[seconds.size() / 2],
                        "\n");
    if (error < 3e-9 || seconds.front() > kLongestRun) return;
  }
}

}  // namespace

void work_precision_benchmark(const std::string& choice, int rounds) {
  const std::vector<std::string> settings = split(choice, ';');
  const std::string problem = concat("-problem broadwell_smooth -eps ", settings[0], " ");
  const Fields reference = solve(concat(problem, "-scheme ap3 -da_grid_x ", kReferenceCells));
  const QuietPetscErrors quiet;
  for (std::size_t k = 1; k < settings.size(); ++k) {
    try {
      trace(problem + settings[k], k - 1, reference, rounds);
    } catch (const Error& error) {
      std::cout << concat("ended ", k - 1, " ", error.what(), "\n");
    }
  }
}

}  // namespace aprelax::test
