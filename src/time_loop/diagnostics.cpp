#include "time_loop/diagnostics.hpp"

#include "parallel/exact_sum.hpp"
#include "parallel/log_event.hpp"
#include "simulation/wall_loads.hpp"
#include "support/text.hpp"

namespace aprelax {
namespace {

/// Returns the sum of |f_{i+1} - f_i| over the variables, around the ends if periodic.
ExactSum total_variation(Simulation& simulation) {
  const Rows f = simulation.with_ghosts();
  const Range owned = simulation.partition().owned();
  const bool open_end = owned.end == simulation.partition().cells() &&
                        !simulation.setup().problem.boundaries.periodic();
  const RowBuffer jumps(1, kBatchCells);
  ExactSum sum;
  for (int k = 0; k < simulation.setup().model->variable_count(); ++k) {
    for_each_piece({0, owned.size() - (open_end ? 1 : 0)}, kBatchCells, [&](Range batch) {
      distance_row(f[k] + batch.begin + 1, f[k] + batch.begin, jumps[0], batch.size());
      sum.add(jumps[0], batch.size());
    });
  }
  return sum;
}

}  // namespace

std::vector<double> conserved_totals(const Simulation& simulation) {
  const LogEvent event(Event::measure);
  const Model& model = *simulation.setup().model;
  const Matrix weights = model.relaxation->conserved_weights();
  std::vector<ExactSum> sums(weights.size());
  const RowBuffer conserved(std::ssize(weights), kBatchCells);
  simulation.for_each_batch([&](Range cells, States fields) {
    if (!weights.empty()) multiply_rows(weights, fields.rows, conserved.rows(), cells.size());
    for (Index k = 0; k < std::ssize(sums); ++k) sums[k].add(conserved[k], cells.size());
  });
  std::vector<double> totals = ExactSum::totals(sums, simulation.partition().comm());
  for (double& total : totals) total *= simulation.setup().grid().dx();
  return totals;
}

std::vector<std::string> diagnostics_header(const Setup& setup) {
  const Model& model = *setup.model;
  std::vector<std::string> names{"step", "time"};
  for (const std::string& field : model.fields) {
    for (const char* kind : {"total_", "min_", "max_", "distance_"}) names.push_back(kind + field);
  }
  names.insert(names.end(), {"tv", "deviation"});
  names.insert(names.end(), model.outputs.integrals.begin(), model.outputs.integrals.end());
  if (setup.problem.steady_tolerance) names.emplace_back("residual");
  for (std::string name : wall_load_names(setup)) {
    std::ranges::replace(name, '/', '_');
    names.push_back("wall_" + name);
  }
  return names;
}

std::vector<std::string> diagnostics_row(Simulation& simulation) {
  const LogEvent event(Event::measure);
  const Model& model = *simulation.setup().model;
  const Grid& grid = simulation.setup().grid();
  const Communicator& comm = simulation.partition().comm();
  const Index count = model.field_count();
  const Outputs& outputs = model.outputs;
  const RowBuffer scratch(count + std::ssize(outputs.integrals), kBatchCells);

  std::vector<ExactSum> sums(count);
  std::vector<Extrema> extrema(count);
  ExactSum deviation;
  simulation.for_each_batch([&](Range cells, States fields) {
    for (Index k = 0; k < count; ++k) {
      sums[k].add(fields[k], cells.size());
      extrema[k].include(fields[k], cells.size());
    }
    simulation.setup().equilibrium(fields, scratch.rows());
    for (int k = 0; k < model.relaxed_count(); ++k) {
      distance_row(fields[model.relaxation->relaxed[k]], scratch[k], scratch[k], cells.size());
      deviation.add(scratch[k], cells.size());
    }
  });
  sums.insert(sums.end(), {total_variation(simulation), deviation});
  sums.resize(sums.size() + outputs.integrals.size());
  if (outputs.measure) {
    simulation.variables()(simulation.partition().owned(), [&](Range cells, States f) {
      outputs.measure(f, scratch.rows());
      for (Index n = count + 1; n < std::ssize(sums); ++n)
        sums[n].add(scratch[n - count - 1], cells.size());
    });
  }
  const std::vector<double> totals = ExactSum::totals(sums, comm);
  comm.reduce(extrema);

  sums.assign(count, {});
  simulation.for_each_batch([&](Range cells, States fields) {
    for (Index k = 0; k < count; ++k) {
      distance_row(fields[k], totals[k] / static_cast<double>(grid.cells), scratch[0],
                   cells.size());
      sums[k].add(scratch[0], cells.size());
    }
  });
  const std::vector<double> distances = ExactSum::totals(sums, comm);

  std::vector<std::string> row{to_text(simulation.step()), exact_text(simulation.time())};
  for (Index k = 0; k < count; ++k) {
    for (const double value :
         {totals[k] * grid.dx(), extrema[k].min, extrema[k].max, distances[k] * grid.dx()}) {
      row.push_back(exact_text(value));
    }
  }
  row.push_back(exact_text(totals[count] * outputs.variation_weight));
  for (Index n = count + 1; n < std::ssize(totals); ++n)
    row.push_back(exact_text(totals[n] * grid.dx()));
  if (simulation.setup().problem.steady_tolerance) row.push_back(exact_text(simulation.residual()));
  for (const double load : simulation.wall_loads(simulation.time()))
    row.push_back(exact_text(load));
  return row;
}

std::vector<std::string> diagnostics_row(Simulation& simulation,
                                         const std::vector<std::string>& header) {
  std::vector<std::string> row = diagnostics_row(simulation);
  if (header.empty()) return row;
  const std::vector<std::string> own = diagnostics_header(simulation.setup());
  row.emplace_back("nan");
  return names_of(header, [&](const std::string& name) {
    return row[std::ranges::find(own, name) - own.begin()];
  });
}

void warn_unless_steady(Simulation& simulation, const Reporter& reporter) {
  const Problem& problem = simulation.setup().problem;
  if (!problem.steady_tolerance || simulation.is_steady() || simulation.time() < problem.final_time)
    return;
  // The last steps are shortened to end at the final time, which may stir up a standing shock.
  const double residual = std::min(simulation.residual(), simulation.last_residual());
  if (residual <= *problem.steady_tolerance) return;
  reporter.warn(concat("no steady state on ", counted(problem.grid.cells, "cell"),
                       " by t = ", problem.final_time, ": the residual is ",
                       rounded_text(residual, 3), ", and -steady_tolerance is ",
                       *problem.steady_tolerance, "; give a later -ts_max_time"));
}

}  // namespace aprelax
