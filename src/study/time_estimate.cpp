#include <algorithm>
#include <cmath>
#include <utility>

#include "simulation/ts_stepper.hpp"
#include "study/mesh_comparison.hpp"
#include "study/study_plan.hpp"
#include "support/stopwatch.hpp"
#include "time_loop/diagnostics.hpp"
#include "time_loop/stability_watch.hpp"

namespace aprelax {
namespace {

/// A trial takes a share of the level's own time, within these bounds in seconds.
constexpr double kShortestTrial = 0.04;
constexpr double kLongestTrial = 0.4;
constexpr double kTrialShare = 0.25;

/// Holds times in seconds per cell.
struct TrialCosts {
  Index cells = 0;
  Index compared_cells = 0;
  /// It covers setting up and measuring the result.
  double fixed = 0;
  double per_sweep = 0;
};

/// The early steps of a multistep scheme are several sweeps each.
double sweeps_before(const Setup& level, Index step) {
  return static_cast<double>(level.step_control(0).plan().sweeps_before(step));
}

/// Once a rank's cells are far more than fit its caches, each costs the same however many they are.
Index trial_cells(const Setup& level, const Communicator& comm) {
  constexpr Index kWorkPerSweep = Index{1} << 23;
  constexpr Index kFewestCells = Index{1} << 12;
  constexpr Index kMostTrialCells = Index{1} << 18;
  const Index cost = level.problem.scheme.cost * level.model->variable_count();
  const Index share = std::clamp(kWorkPerSweep / cost, kFewestCells, kMostTrialCells);
  return std::min(level.grid().cells, share * comm.size());
}

/// Returns the level on fewer cells at the same CFL number, and silent.
Setup trial_setup(Setup level, Index cells) {
  const double share = static_cast<double>(cells) / static_cast<double>(level.grid().cells);
  const double steps = std::ceil(share * static_cast<double>(level.clock().steps));
  constexpr Index kFewSteps = 256;
  level.problem.grid.cells = cells;
  level.problem.max_steps.reset();
  level.derived.clock.steps =
      std::max(static_cast<Index>(steps), std::min(level.clock().steps, kFewSteps));
  // A step that follows the solution must not end the trial sooner.
  if (level.follows_solution()) level.problem.largest_dt = level.clock().dt();
  std::erase_if(level.problem.ts_options, [](const auto& each) { return only_prints(each.first); });
  return level;
}

double seconds_of(const Setup& level, const TrialCosts& costs) {
  return static_cast<double>(level.grid().cells) *
         (costs.fixed + costs.per_sweep * sweeps_before(level, level.expected_steps()));
}

/// Does all of a level but its steps. It is compared with one on `compared_cells`, unless that is
/// 0.
void set_up_and_measure(const Setup& setup, const Partition& partition, Index compared_cells) {
  Simulation simulation(setup, partition);
  StabilityWatch({}).look(simulation);
  for (int totals = 0; totals < 2; ++totals) conserved_totals(simulation);
  true_error(simulation);
  if (compared_cells == 0) return;
  const MeshValues zeros{compared_cells, [](Range, Rows) {}};
  compare_meshes(values_of(simulation), zeros, setup.model->field_count(), 1, partition.comm());
}

TrialCosts run_trial(const Setup& level, Index cells, Index compared_cells,
                     const Communicator& comm) {
  const Setup setup = trial_setup(level, cells);
  const auto seconds = [&](const Stopwatch& clock) {
    return comm.reduced(clock.seconds(), MPI_MAX);
  };
  const Partition partition = partition_of(setup, comm);
  TrialCosts costs{.cells = cells, .compared_cells = compared_cells};
  const Stopwatch set_up;
  for (Index rounds = 1;; ++rounds) {
    set_up_and_measure(setup, partition, compared_cells);
    const double taken = seconds(set_up);
    costs.fixed = taken / static_cast<double>(rounds * cells);
    if (taken >= std::min(kTrialShare * seconds_of(level, costs), kLongestTrial)) break;
  }

  Simulation simulation(setup, partition);
  StabilityWatch watch({});
  const Index end = std::min(level.expected_steps(), setup.clock().steps);
  Index stretch = simulation.blocking().steps;
  // What counts starts after a warm-up, since the first steps are not typical.
  bool is_warm = false;
  Index first = 0;
  double spent = 0;
  while (simulation.step() < end && !simulation.is_finished()) {
    const Stopwatch clock;
    const Index now = simulation.step();
    march(
        simulation, [&] { return end - now < 2 * stretch ? end : now + stretch; }, watch, [] {});
    const double taken = seconds(clock);
    spent += taken;
    const double sweeps = sweeps_before(setup, simulation.step()) - sweeps_before(setup, first);
    costs.per_sweep = spent / (sweeps * static_cast<double>(cells));
    if (taken < kShortestTrial / 2) stretch *= 2;
    const double enough =
        std::clamp(kTrialShare * seconds_of(level, costs), kShortestTrial, kLongestTrial);
    if (is_warm && spent > enough) break;
    if (is_warm || spent < enough / 4) continue;
    is_warm = true;
    first = simulation.step();
    spent = 0;
  }
  return costs;
}

}  // namespace

std::vector<double> estimate_seconds(const std::vector<Setup>& levels, const Communicator& comm) {
  std::vector<double> seconds;
  TrialCosts costs;
  Index before = 0;
  for (Setup level : levels) {
    // A trial starts from the data, so a job that is extended counts its added steps from 0.
    const Index taken = std::exchange(level.derived.clock.first, 0);
    level.derived.clock.steps -= taken;
    if (level.problem.max_steps) *level.problem.max_steps -= taken;
    const Index cells = trial_cells(level, comm);
    const double share = static_cast<double>(cells) / static_cast<double>(level.grid().cells);
    const auto compared = static_cast<Index>(std::ceil(share * static_cast<double>(before)));
    if (cells != costs.cells || cells == level.grid().cells || compared != costs.compared_cells)
      costs = run_trial(level, cells, compared, comm);
    seconds.push_back(seconds_of(level, costs));
    before = level.grid().cells;
  }
  return seconds;
}

}  // namespace aprelax
