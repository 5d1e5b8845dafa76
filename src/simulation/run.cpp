#include "simulation/run.hpp"

#include "io/csv_file.hpp"
#include "simulation/diagnostics.hpp"
#include "simulation/march.hpp"
#include "simulation/totals.hpp"
#include "support/stopwatch.hpp"
#include "support/text.hpp"

namespace aprelax {
namespace {

OutputLayout output_layout(const Setup& setup, const SnapshotTimes& wanted, Index snapshots) {
  std::string options = options_text(setup);
  if (!wanted.times.empty()) options += concat("-output_times ", exact_text(wanted.times), "\n");
  if (wanted.interval) options += concat("-output_interval ", exact_text(*wanted.interval), "\n");
  OutputLayout layout{.grid = setup.grid(),
                      .fields = setup.model->fields,
                      .snapshots = snapshots,
                      .attributes = {{"version", APRELAX_VERSION},
                                     {"model", setup.model->name},
                                     {"fields", join(setup.model->fields, ",")},
                                     {"scheme", std::string(setup.problem.scheme.name)},
                                     {"eps", setup.eps()},
                                     {"beta", setup.beta},
                                     {"dt", setup.clock.dt()},
                                     {"steps", setup.last_step()},
                                     {"options", options}}};
  if (setup.a) layout.attributes.push_back({"a", *setup.a});
  for (int k = setup.model->conserved_count(); k < setup.model->field_count(); ++k) {
    if (setup.problem.model.is_users_own)
      layout.fields.push_back("equilibrium/" + setup.model->fields[k]);
  }
  return layout;
}

FieldReader fields_at(const Snapshot& snapshot, Simulation& simulation) {
  if (snapshot.ahead > 0) return simulation.reader_ahead(snapshot.ahead);
  if (snapshot.step > 0) return [&](Range cells, Rows out) { simulation.read(cells, out); };
  // The data as given, not rounded on the way to characteristic variables and back.
  return [&setup = simulation.setup()](Range cells, Rows out) {
    setup.initial->cell_averages(setup.grid(), cells, out);
  };
}

FieldReader reader_for(const Snapshot& snapshot, Simulation& simulation) {
  return
      [&setup = simulation.setup(), read = fields_at(snapshot, simulation)](Range cells, Rows out) {
        read(cells, out);
        if (!setup.problem.model.is_users_own) return;
        setup.model->equilibrium(out, out.from_row(setup.model->field_count()), cells.size());
      };
}

}  // namespace

RunSummary run(const Setup& setup, const RunFiles& files, const Communicator& comm,
               const Reporter& reporter, const std::function<void(const Simulation&)>& at_end) {
  Simulation simulation(setup, Partition(comm, setup.grid().cells, setup.problem.scheme.reach));
  StabilityWatch watch(reporter);
  RunSummary summary;
  summary.initial_totals = conserved_totals(simulation);
  watch.look(simulation);

  const auto march_to = [&](Index step) {
    const Stopwatch stopwatch;
    march(simulation, step, watch, [&] {
      reporter.progress(
          static_cast<double>(simulation.step()) / static_cast<double>(setup.last_step()), [&] {
            return concat("t = ", simulation.time(), ", step ", simulation.step(), " of ",
                          setup.last_step());
          });
    });
    summary.stepping_seconds += stopwatch.seconds();
  };

  std::vector<Snapshot> plan;
  std::optional<OutputFile> output;
  if (files.output) {
    plan = plan_snapshots(setup, files.snapshots);
    output.emplace(simulation.partition(), *files.output,
                   output_layout(setup, files.snapshots, std::ssize(plan)));
  }
  std::optional<CsvFile> diagnostics;
  if (files.diagnostics)
    diagnostics.emplace(comm, *files.diagnostics, diagnostics_header(*setup.model));
  Index next_row = diagnostics ? 0 : setup.last_step();
  while (true) {
    if (diagnostics && simulation.step() == next_row) {
      diagnostics->add_row(diagnostics_row(simulation));
      next_row = next_diagnostics_step(setup, files.diagnostics_interval, next_row);
    }
    Index& next = summary.snapshots;
    for (; next < std::ssize(plan) && plan[next].step == simulation.step(); ++next) {
      output->write_snapshot(next, plan[next].time, reader_for(plan[next], simulation));
    }
    if (simulation.step() == setup.last_step()) break;
    march_to(next < std::ssize(plan) ? std::min(next_row, plan[next].step) : next_row);
  }
  if (output) output->close();

  if (const auto error = true_error(simulation)) summary.true_errors = error->norms;
  summary.steps = simulation.step();
  summary.time = simulation.time();
  summary.final_totals = conserved_totals(simulation);
  summary.needed = watch.needed();
  if (at_end) at_end(simulation);
  return summary;
}

}  // namespace aprelax
