#include "time_loop/diagnostics.hpp"

#include <cmath>

#include "parallel/exact_sum.hpp"
#include "parallel/log_event.hpp"
#include "support/text.hpp"

namespace aprelax {
namespace {

/// The sum of |f_{i+1} - f_i| over the characteristic variables, around the ends if periodic.
ExactSum total_variation(Simulation& simulation) {
  const Rows f = simulation.characteristics();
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

std::vector<std::string> conserved_names(const ModelTraits& model) {
  return names_of(model.conserved_weights(), [&](const std::vector<double>& weights) {
    constexpr std::size_t kMostTerms = 5;
    std::vector<std::string> terms;
    for (int k = 0; k < model.field_count(); ++k) {
      const double size = std::abs(weights[k]);
      if (size == 0) continue;
      terms.push_back(concat(weights[k] < 0  ? "- "
                             : terms.empty() ? ""
                                             : "+ ",
                             size == 1 ? "" : to_text(size) + " ", model.fields[k]));
    }
    if (terms.size() > kMostTerms) terms = {terms[0], terms[1], "...", terms.back()};
    return join(terms, " ");
  });
}

std::vector<double> conserved_totals(const Simulation& simulation) {
  const LogEvent event(Event::measure);
  const Model& model = *simulation.setup().model;
  const Matrix weights = model.conserved_weights();
  std::vector<ExactSum> sums(weights.size());
  const RowBuffer conserved(std::ssize(weights), kBatchCells);
  simulation.for_each_batch([&](Range cells, Rows fields) {
    if (!weights.empty()) multiply_rows(weights, fields, conserved.rows(), cells.size());
    for (Index k = 0; k < std::ssize(sums); ++k) sums[k].add(conserved[k], cells.size());
  });
  std::vector<double> totals = ExactSum::totals(sums, simulation.partition().comm());
  for (double& total : totals) total *= simulation.setup().grid().dx();
  return totals;
}

std::vector<std::string> diagnostics_header(const ModelTraits& model) {
  std::vector<std::string> names{"step", "time"};
  for (const std::string& field : model.fields) {
    for (const char* kind : {"total_", "min_", "max_", "distance_"}) names.push_back(kind + field);
  }
  names.insert(names.end(), {"tv", "deviation"});
  if (model.is_kinetic()) names.emplace_back("entropy");
  return names;
}

std::vector<std::string> diagnostics_row(Simulation& simulation) {
  const LogEvent event(Event::measure);
  const Model& model = *simulation.setup().model;
  const Grid& grid = simulation.setup().grid();
  const Communicator& comm = simulation.partition().comm();
  const Index count = model.field_count();
  const RowBuffer scratch(count, kBatchCells);

  std::vector<ExactSum> sums(count);
  std::vector<Extrema> extrema(count);
  ExactSum deviation;
  simulation.for_each_batch([&](Range cells, Rows fields) {
    for (Index k = 0; k < count; ++k) {
      sums[k].add(fields[k], cells.size());
      extrema[k].include(fields[k], cells.size());
    }
    model.equilibrium(fields, scratch.rows(), cells.size());
    for (int k = 0; k < model.relaxed_count(); ++k) {
      distance_row(fields[model.relaxed[k]], scratch[k], scratch[k], cells.size());
      deviation.add(scratch[k], cells.size());
    }
  });
  ExactSum entropy;
  if (const Kinetics* kinetics = model.kinetics()) {
    simulation.variables()(simulation.partition().owned(), [&](Range cells, Rows f) {
      kinetics->measure(f, scratch.rows(), cells.size());
      deviation.add(scratch[0], cells.size());
      entropy.add(scratch[1], cells.size());
    });
  }
  sums.insert(sums.end(), {total_variation(simulation), deviation, entropy});
  const std::vector<double> totals = ExactSum::totals(sums, comm);
  std::vector<double> bounds;
  for (const Extrema& each : extrema) bounds.insert(bounds.end(), {-each.min, each.max});
  comm.reduce(bounds, MPI_MAX);

  sums.assign(count, {});
  simulation.for_each_batch([&](Range cells, Rows fields) {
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
         {totals[k] * grid.dx(), -bounds[2 * k], bounds[2 * k + 1], distances[k] * grid.dx()}) {
      row.push_back(exact_text(value));
    }
  }
  // Each value of a distribution stands for a part of the velocities.
  const double weight = model.is_kinetic() ? model.to_fields[0][0] : 1;
  row.insert(row.end(),
             {exact_text(totals[count] * weight), exact_text(totals[count + 1] * grid.dx())});
  if (model.is_kinetic()) row.push_back(exact_text(totals[count + 2] * grid.dx()));
  return row;
}

Index next_diagnostics_step(const Setup& setup, std::optional<double> interval, Index after) {
  constexpr double kDefaultRows = 200;
  const double spacing = interval ? *interval / setup.clock.dt()
                                  : static_cast<double>(setup.clock.steps) / kDefaultRows;
  if (spacing <= 1 || after >= setup.last_step()) return after + 1;
  const double multiple = std::ceil((static_cast<double>(after) + 0.5) / spacing);
  const double step = std::min(multiple * spacing + 0.5, static_cast<double>(setup.last_step()));
  return std::max(after + 1, static_cast<Index>(step));
}

}  // namespace aprelax
