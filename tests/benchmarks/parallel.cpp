// All ranks against one, and what the ranks' communication costs.
#include "contest.hpp"
#include "harness/mpi_traffic.hpp"
#include "time_loop/stability_watch.hpp"

namespace aprelax::test {

void parallel_benchmark(const std::string& choice, int rounds) {
  const std::string problem = "-problem broadwell_smooth";
  const Communicator all = world();
  const Communicator first = all.first_ranks(1);
  std::vector<Contender> contenders;
  for (const std::string& size : split(choice, ',')) {
    const int log_cells = std::stoi(size);
    const int log_work = std::min(30, log_cells + 16);
    contenders.push_back(all.is_root() ? stepping("one", problem, log_cells, log_work, first)
                                       : Contender{"idle", [] { return 0.0; }});
    contenders.push_back(stepping("all", problem, log_cells, log_work, all));
    // The ceiling: each rank on half as many cells of its own, which only the slower core limits.
    const Contender half = stepping("", problem, log_cells - 1, log_work - 1);
    contenders.push_back({"apart_" + size, [=] { return all.reduced(half.work(), MPI_SUM); }});
  }

  Simulation simulation = start(setup_from(problem + " -da_grid_x 2^18"), all);
  const auto repeated = [](auto action) {
    return [action] {
      for (int i = 0; i < 2000; ++i) static_cast<void>(action());
      return 2000.0;
    };
  };
  contenders.push_back({"exchanges", repeated([&] { return simulation.with_ghosts(); })});
  contenders.push_back({"reductions", repeated([&] { return all.reduced(1.0, MPI_MAX); })});
  hold_contest(contenders, rounds);

  constexpr Index kSteps = 32768;
  StabilityWatch watch({});
  const Traffic before = mpi_traffic();
  march(
      simulation, [&] { return kSteps; }, watch, [] {});
  const Traffic after = mpi_traffic();
  print_figure("sends_per_step", static_cast<double>(after.sends - before.sends) / kSteps);
  print_figure("reductions_per_step",
               static_cast<double>(after.collectives - before.collectives) / kSteps);
  print_figure("block_steps", static_cast<double>(simulation.blocking().steps));
}

}  // namespace aprelax::test
