#include "contest.hpp"

#include <algorithm>
#include <cmath>
#include <iostream>

#include "support/stopwatch.hpp"
#include "time_loop/run.hpp"
#include "time_loop/stability_watch.hpp"

namespace aprelax::test {

void print_figure(const std::string& name, double value) {
  if (world().is_root()) std::cout << concat(name, " ", value, "\n") << std::flush;
}

void hold_contest(const std::vector<Contender>& contenders, int rounds) {
  const Communicator all = world();
  std::vector<std::vector<double>> rates(contenders.size());
  for (int round = 0; round < rounds; ++round) {
    for (std::size_t k = 0; k < contenders.size(); ++k) {
      check_mpi(MPI_Barrier(all.get()));
      const Stopwatch stopwatch;
      const double work = contenders[k].work();
      rates[k].push_back(work / stopwatch.seconds());
    }
  }
  for (std::size_t k = 0; k < contenders.size(); ++k) {
    std::ranges::sort(rates[k]);
    print_figure(contenders[k].name, rates[k][rounds / 2]);
    print_figure("spread " + contenders[k].name, rates[k].back() / rates[k][rounds / 2]);
  }
}

Contender stepping(const std::string& name, const std::string& options, int log_cells, int log_work,
                   const Communicator& comm) {
  Setup setup = setup_from(concat("-ts_max_time 1e5 ", options, " -da_grid_x 2^", log_cells));
  // Without an initial layer to follow, each step after the first few is one sweep.
  setup.derived.layer = {};
  const std::shared_ptr<Simulation> simulation(new Simulation(start(setup, comm)));
  if (setup.problem.scheme.has_history) simulation->advance(32);
  const Index steps =
      std::max(2 * simulation->blocking().steps, (Index{1} << log_work) >> log_cells);
  return {concat(name, "_", log_cells), [=] {
            StabilityWatch watch({});
            const Index end = simulation->step() + steps;
            march(
                *simulation, [=] { return end; }, watch, [] {});
            return std::ldexp(static_cast<double>(steps), log_cells);
          }};
}

Contender whole_run(const std::string& name, const std::string& options, Index steps) {
  const std::string meshed = options + " -da_grid_x 2^16";
  const Setup trial = setup_from(meshed);
  const std::string all =
      concat(meshed, " -ts_max_time ", trial.clock().dt() * static_cast<double>(steps));
  return {name, [=] { return run(setup_from(all), {}, self(), {}).cell_updates; }};
}

}  // namespace aprelax::test
