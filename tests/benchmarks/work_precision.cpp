// Stepping time against the L1 error. `choice` has a problem and the settings to try, separated by
// semicolons. The problem is sod, wave, shu_osher, blast, or an eps for broadwell_smooth. Prints
// lines "point SETTING CELLS ERROR SECONDS".
#include <algorithm>
#include <cmath>
#include <iostream>
#include <numbers>

#include "contest.hpp"
#include "time_loop/stability_watch.hpp"

namespace aprelax::test {
namespace {

/// Repeating a run is not worth more seconds than this.
constexpr double kLongestRepeat = 0.4;

struct Task {
  std::string options;
  std::function<double(const Fields&)> error;
  /// Refinement ends below this error, or after a run of this many seconds.
  double enough = 3e-9;
  double longest_run = 0.4;
  std::vector<int> meshes{40, 56, 80, 112, 160, 224, 336, 480, 672, 1008, 2016, 5040, 10080};
};

Task broadwell_task(const std::string& eps) {
  const std::string options = concat("-problem broadwell_smooth -eps ", eps);
  return {options, [reference = solve(options + " -scheme ap3 -da_grid_x 10080")](const Fields& q) {
            return l1_difference(q, coarsened(reference, q[0].size()),
                                 2.0 / static_cast<double>(q[0].size()));
          }};
}

/// That of the density on (0, 1), from its exact mean over a cell of a given centre and width.
std::function<double(const Fields&)> density_error(double (*mean)(double x, double dx)) {
  return [mean](const Fields& gas) {
    const double dx = 1 / static_cast<double>(gas[0].size());
    double sum = 0;
    for (std::size_t c = 0; c < gas[0].size(); ++c)
      sum += std::abs(gas[0][c] - mean((static_cast<double>(c) + 0.5) * dx, dx));
    return sum * dx;
  };
}

/// At x / t = s: a fan, the contact and the shock.
double sod_density(double s) {
  constexpr double kStarPressure = 0.3031301781;
  const double sound = std::sqrt(1.4);
  const double tail = std::pow(kStarPressure, 1.0 / 7);
  if (s < 5 * sound * (1 - tail)) return std::pow(std::clamp((5 - s / sound) / 6, tail, 1.0), 5);
  const double ratio = kStarPressure / 0.1;
  const double shock = std::sqrt(1.4 * 0.1 / 0.125 * (6 * ratio + 1) / 7);
  return s < shock ? 0.125 * (6 * ratio + 1) / (ratio + 6) : 0.125;
}

Task sod_task() {
  const auto mean = [](double x, double dx) {
    constexpr int kPoints = 64;
    double sum = 0;
    for (int i = 0; i < kPoints; ++i)
      sum += sod_density((x + ((i + 0.5) / kPoints - 0.5) * dx - 0.5) / 0.2);
    return sum / kPoints;
  };
  return {.options = concat("-options_file '", source_path("run/cases/euler_sod.opts"), "'"),
          .error = density_error(mean),
          .enough = 1e-4,
          .longest_run = 10,
          .meshes = {200, 400, 800, 1600, 2400, 3200, 4800, 6400, 9600, 12800, 19200}};
}

/// These have no exact solution, so the mean error of the density is taken against a fine mesh.
Task fine_mesh_task(const std::string& options, double enough) {
  const Fields reference = solve(options + " -scheme ap2 -da_grid_x 51200");
  const auto error = [reference](const Fields& gas) {
    return l1_difference({gas[0]}, {coarsened(reference, gas[0].size())[0]},
                         1 / static_cast<double>(gas[0].size()));
  };
  return {.options = options,
          .error = error,
          .enough = enough,
          .longest_run = 5,
          .meshes = {200, 400, 800, 1600, 3200, 6400, 12800}};
}

/// After one period.
Task wave_task() {
  const auto mean = [](double x, double dx) {
    constexpr double kPi = std::numbers::pi;
    return 1 + 0.2 * std::sin(2 * kPi * x) * std::sin(kPi * dx) / (kPi * dx);
  };
  return {.options = kEulerWave, .error = density_error(mean), .longest_run = 2};
}

Task task_for(const std::string& problem) {
  const auto gallery = [](const char* name) {
    return concat("-options_file '", source_path("run/cases/"), name, ".opts'");
  };
  if (problem == "shu_osher") return fine_mesh_task(gallery("euler_shu_osher"), 2e-3);
  if (problem == "blast") return fine_mesh_task(gallery("euler_blast"), 1e-2);
  return problem == "sod" ? sod_task() : problem == "wave" ? wave_task() : broadwell_task(problem);
}

struct Point {
  std::size_t setting = 0;
  Setup setup;
  double error = 0;
  std::vector<double> seconds;
};

double step_to_end(Simulation& simulation) {
  StabilityWatch watch({});
  return march(
      simulation, [] { return kMostSteps; }, watch, [] {});
}

/// Refines until the error is small enough, or the time too long.
void trace(const Task& task, const std::string& options, std::size_t setting,
           std::vector<Point>& points) {
  constexpr Index kLongestRun = 100'000;
  for (const int cells : task.meshes) {
    const Setup setup = setup_from(concat(task.options, " ", options, " -da_grid_x ", cells));
    if (setup.expected_steps() > kLongestRun) return;
    Simulation simulation = start(setup);
    const double seconds = step_to_end(simulation);
    const double error = task.error(gather(simulation));
    points.push_back({setting, setup, error, {seconds}});
    if (error < task.enough || seconds > task.longest_run) return;
  }
}

}  // namespace

void work_precision_benchmark(const std::string& choice, int rounds) {
  const std::vector<std::string> settings = split(choice, ';');
  const Task task = task_for(settings[0]);
  hold_contest({stepping("unit", "-problem broadwell_smooth", 16, 28)}, 5);
  const QuietPetscErrors quiet;
  std::vector<Point> points;
  for (std::size_t k = 1; k < settings.size(); ++k) {
    try {
      trace(task, settings[k], k - 1, points);
    } catch (const Error& error) {
      std::cout << concat("ended ", k - 1, " ", error.what(), "\n");
    }
  }
  // The settings take turns, so that a change in the machine's speed falls on all of them.
  for (int round = 1; round < rounds; ++round) {
    for (Point& point : points) {
      if (point.seconds.front() * round > kLongestRepeat) continue;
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
