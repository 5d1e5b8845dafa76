#include "time_loop/run.hpp"

#include "time_loop/diagnostics.hpp"

namespace aprelax {

RunSummary run(const Setup& setup, const RunFiles& files, const Communicator& comm,
               const Reporter& reporter, Checkpointer checkpointer,
               const std::function<void(const Simulation&)>& at_end) {
  Simulation simulation(setup, partition_of(setup, comm));
  StabilityWatch watch(reporter);
  RunOutput output(simulation, files);
  RunSummary summary;
  summary.initial_totals = conserved_totals(simulation);

  const SavedCheckpoint* saved = checkpointer.saved();
  if (saved != nullptr) {
    simulation.restore(*saved);
    watch.restore(saved->notes);
  }
  const Index first_step = simulation.step();
  if (first_step == 0) watch.look(simulation);
  if (saved != nullptr) output.resume(saved->notes);

  const auto describe = [&] {
    output.sync();
    Checkpointer::Contents contents;
    simulation.save(contents.notes);
    output.save(contents.notes);
    watch.save(contents.notes);
    if (simulation.step() > 0) contents.arrays.push_back(simulation.state());
    return contents;
  };

  const auto where = [&] {
    return concat("t = ", simulation.time(), ", step ", simulation.step(),
                  setup.follows_solution() ? " of about " : " of ", simulation.expected_steps());
  };
  checkpointer.begin(describe);
  summary.stepping_seconds = output.march_to_end(watch, [&] {
    if (simulation.is_finished()) return;
    reporter.progress(
        static_cast<double>(simulation.step()) / static_cast<double>(simulation.expected_steps()),
        where);
    checkpointer.pause(describe, simulation.state_bytes(), where);
  });
  warn_unless_steady(simulation, reporter);
  checkpointer.finish(describe);
  output.close();

  summary.steps = simulation.step();
  summary.time = simulation.time();
  summary.is_steady = simulation.is_steady();
  summary.cell_updates =
      static_cast<double>(summary.steps - first_step) * static_cast<double>(setup.grid().cells);
  summary.snapshots = output.count();
  summary.final_totals = conserved_totals(simulation);
  summary.wall_loads = simulation.wall_loads(simulation.time());
  summary.needed = watch.needed();
  if (const auto error = true_error(simulation)) summary.true_errors = error->norms;
  if (at_end) at_end(simulation);
  return summary;
}

}  // namespace aprelax
