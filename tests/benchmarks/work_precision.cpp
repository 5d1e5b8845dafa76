// Stepping time against the L1 error on broadwell_smooth, for the eps and the settings in `choice`,
// which are separated by semicolons. Prints lines "point SETTING CELLS ERROR SECONDS".
#include <algorithm>
#include <iostream>

#include "contest.hpp"
#include "run/march.hpp"

namespace aprelax::test {
namespace {

constexpr Index kReferenceCells = 10080;

constexpr double kLongestRun = 0.4;

struct Point {
  std::size_t setting = 0;
  Setup setup;
  double error = 0;
  std::vector<double> seconds;
};

double step_to_end(Simulation& simulation) {
  StabilityWatch watch({});
  return march(simulation, simulation.setup().last_step(), watch, [] {});
}

/// Refines until the error is small enough, or the time too long.
void trace(const std::string& problem, std::size_t setting, const Fields& reference,
           std::vector<Point>& points) {
  constexpr Index kMostSteps = 100'000;
  for (const int cells : {40, 56, 80, 112, 160, 224, 336, 480, 672, 1008, 2016, 5040, 10080}) {
    const Setup setup = setup_from(concat(problem, " -da_grid_x ", cells));
    if (setup.last_step() > kMostSteps) return;
    Simulation simulation = start(setup);
    const double seconds = step_to_end(simulation);
    const double error =
        l1_difference(gather(simulation), coarsened(reference, cells), 2.0 / cells);
    points.push_back({setting, setup, error, {seconds}});
    if (error < 3e-9 || seconds > kLongestRun) return;
  }
}

}  // namespace

void work_precision_benchmark(const std::string& choice, int rounds) {
  const std::vector<std::string> settings = split(choice, ';');
  const std::string problem = concat("-problem broadwell_smooth -eps ", settings[0], " ");
  const Fields reference = solve(concat(problem, "-scheme ap3 -da_grid_x ", kReferenceCells));
  const QuietPetscErrors quiet;
  std::vector<Point> points;
  for (std::size_t k = 1; k < settings.size(); ++k) {
    try {
      trace(problem + settings[k], k - 1, reference, points);
    } catch (const Error& error) {
      std::cout << concat("ended ", k - 1, " ", error.what(), "\n");
    }
  }
  // The settings take turns, so that a change in the machine's speed falls on all of them.
  for (int round = 1; round < rounds; ++round) {
    for (Point& point : points) {
      if (point.seconds.front() * round > kLongestRun) continue;
      Simulation simulation = start(point.setup);
      point.seconds.push_back(step_to_end(simulation));
    }
  }
  for (Point& point : points) {
    std::ranges::sort(point.seconds);
    std::cout << concat("point ", point.setting, " ", point.setup.grid().cells, " ", point.error,
                        " ", point.seconds[point.seconds.size() / 2], "\n");
  }
}

}  // namespace aprelax::test
