#include "problem/stability.hpp"

#include <algorithm>
#include <cmath>

#include "schemes/breakdown.hpp"
#include "support/error.hpp"

namespace aprelax {
namespace {

constexpr Index kSamplePoints = 8193;

/// kSamplePoints evenly spaced values, with both ends exact.
void spread(double first, double last, double* out) {
  for (Index i = 0; i < kSamplePoints; ++i) {
    out[i] = std::lerp(first, last, static_cast<double>(i) / (kSamplePoints - 1));
  }
}

}  // namespace

void Peak::include(const double* row, Range cells) {
  Extrema extrema;
  extrema.include(row, cells.size());
  if (extrema.max <= value && all_finite(row, cells.size())) return;
  for (Index c = 0; c < cells.size(); ++c) {
    const double candidate = std::isnan(row[c]) ? std::numeric_limits<double>::infinity() : row[c];
    if (candidate > value) *this = {candidate, cells.begin + c};
  }
}

StabilityProbe::StabilityProbe(const Model& model)
    : model_(model), slopes_(model.field_count(), kBatchCells) {}

void StabilityProbe::include_rate(Rows fields, Range cells, Peak& peak) const {
  for (int k = 0; k < model_.relaxed_count(); ++k) {
    model_.source_slope(fields, model_.conserved_count() + k, slopes_.rows(), cells.size());
    peak.include(slopes_[k], cells);
  }
}

void StabilityProbe::include_negated_rate(Rows fields, Range cells, Peak& peak) const {
  for (int k = 0; k < model_.relaxed_count(); ++k) {
    model_.source_slope(fields, model_.conserved_count() + k, slopes_.rows(), cells.size());
    for (Index c = 0; c < cells.size(); ++c) slopes_[k][c] = -slopes_[k][c];
    peak.include(slopes_[k], cells);
  }
}

void StabilityProbe::include_speed(const SpeedBound& bound, Rows fields, Range cells,
                                   bool with_source, Peak& peak) const {
  bound.measure(model_, fields, with_source, slopes_.rows(), cells.size());
  peak.include(slopes_[0], cells);
}

std::string state_text(const Model& model, const RowBuffer& states, Index cell, int fields) {
  std::vector<std::string> parts;
  parts.reserve(fields);
  for (int k = 0; k < fields; ++k) parts.push_back(concat(model.fields[k], " = ", states[k][cell]));
  return join(parts, ", ");
}

void refuse_initial_value(const std::string& field, double value, double x) {
  refuse("the initial data have ", field, " = ", value, " at x = ", x, "; it must be ",
         std::isfinite(value) ? "positive" : "finite");
}

DataSample::DataSample(const Model& model, const Profile& data, const Grid& grid)
    : x(data.landmarks()) {
  if (x.empty()) {
    x.resize(kSamplePoints);
    spread(grid.left, grid.right, x.data());
  }
  states = RowBuffer(model.field_count(), std::ssize(x));
  data.point_values(x, states.rows());
  if (const auto bad = find_breakdown(model, states.rows(), states.cells())) {
    refuse_initial_value(bad->name(model), bad->value, x[bad->cell]);
  }
}

RowBuffer equilibria(const Model& model, const DataSample& sample) {
  const bool scalar = model.conserved_count() == 1;
  RowBuffer states(model.field_count(), scalar ? kSamplePoints : sample.states.cells());
  if (scalar) {
    Extrema range;
    range.include(sample.states[0], sample.states.cells());
    spread(range.min, range.max, states[0]);
  } else {
    copy_rows(sample.states.rows(), states.rows(), model.conserved_count(), states.cells());
  }
  model.equilibrium(states.rows(), states.rows().from_row(model.conserved_count()), states.cells());
  return states;
}

double default_bound(const Model& model, const SpeedBound& bound, const DataSample& sample) {
  const RowBuffer states = equilibria(model, sample);
  const StabilityProbe probe(model);
  Peak speed;
  for_each_piece({0, states.cells()}, kBatchCells, [&](Range batch) {
    probe.include_speed(bound, states.rows().from_cell(batch.begin), batch, false, speed);
  });
  const double value = bound.for_speed(kStabilityMargin * speed.value);
  if (!std::isfinite(value)) {
    refuse(bound.measured_symbols[0], " is too large at ",
           state_text(model, states, speed.cell, model.conserved_count()), " to derive ",
           bound.symbol, "; set ", bound.option->name);
  }
  return value > 0 ? value : 1;
}

double choose_beta(const Model& model, const DataSample& sample, const Problem& problem,
                   std::vector<std::string>& warnings) {
  const StabilityProbe probe(model);
  const RowBuffer relaxed(model.field_count(), kBatchCells);
  Peak rate;
  for_each_piece({0, sample.states.cells()}, kBatchCells, [&](Range batch) {
    const Rows states = sample.states.rows().from_cell(batch.begin);
    copy_rows(states, relaxed.rows(), model.conserved_count(), batch.size());
    model.equilibrium(states, relaxed.rows().from_row(model.conserved_count()), batch.size());
    probe.include_rate(states, batch, rate);
    probe.include_rate(relaxed.rows(), batch, rate);
  });

  const double from_data = kStabilityMargin * rate.value;
  if (std::isfinite(from_data) && from_data > 0) return problem.beta.value_or(from_data);
  if (!uses_source(problem)) return problem.beta.value_or(1);
  const std::string cause =
      from_data > 0
          ? concat("the source is singular in the initial data: dR/dv has no bound at x = ",
                   sample.x[rate.cell], ", so no beta is large enough")
          : "dR/dv is nowhere positive in the initial data, so R does not relax them";
  if (!problem.beta && problem.scheme.uses_beta)
    refuse(cause, "; change the source or the data, or set -beta to try anyway");
  warnings.push_back(cause + "; do not trust the result");
  return problem.beta.value_or(1);
}

bool uses_source(const Problem& problem) {
  return problem.solved_eps() > 0 && std::isfinite(problem.eps);
}

void check_equilibrium(const Model& model, const DataSample& sample, const std::string& advice) {
  const RowBuffer states = equilibria(model, sample);
  const Index count = states.cells();
  const RowBuffer source(model.relaxed_count(), count);
  const RowBuffer slopes(model.relaxed_count(), count);
  model.source(states.rows(), source.rows(), count);
  for (int k = 0; k < model.relaxed_count(); ++k) {
    const int field = model.conserved_count() + k;
    model.source_slope(states.rows(), field, slopes.rows(), count);
    Extrema size;
    for (Index c = 0; c < count; ++c) {
      if (!std::isfinite(states[field][c])) {
        refuse("the equilibrium A is ", states[field][c], " at ",
               state_text(model, states, c, model.conserved_count()), ", within the data's range");
      }
    }
    size.include(states[field], count);
    for (int j = 0; j < model.conserved_count(); ++j) size.include(states[j], count);
    Peak worst;
    for (Index c = 0; c < count; ++c) {
      // R / (dR/dv) is how far A is from the zero of R. A singular R is reported with beta.
      const double allowed = 1e-9 * std::abs(slopes[k][c]) * std::max(-size.min, size.max) + 1e-14;
      const double excess = std::abs(source[k][c]) / allowed;
      if (excess > worst.value) worst = {excess, c};
    }
    if (worst.value > 1) {
      refuse("R must vanish at the equilibrium A, but R = ", source[k][worst.cell], " at ",
             state_text(model, states, worst.cell, model.field_count()), " = A", advice);
    }
  }
}

void check_conditions(Setup& setup, const DataSample& sample) {
  const Model& model = *setup.model;
  const SpeedBound* bound = setup.bound();
  const bool with_source = uses_source(setup.problem);
  if (std::isinf(setup.eps()) || setup.warned_of_speed) return;
  const RowBuffer relaxed = equilibria(model, sample);
  const StabilityProbe probe(model);
  for (const RowBuffer* states : {&relaxed, &sample.states}) {
    Peak against;
    Peak speed;
    for_each_piece({0, states->cells()}, kBatchCells, [&](Range batch) {
      const Rows rows = states->rows().from_cell(batch.begin);
      if (with_source) probe.include_negated_rate(rows, batch, against);
      if (bound != nullptr) probe.include_speed(*bound, rows, batch, with_source, speed);
    });
    if (against.value >= 0) {
      setup.warnings.push_back(concat("dR/dv = ", 0 - against.value, " is not positive at ",
                                      state_text(model, *states, against.cell, model.field_count()),
                                      ", so R does not drive that state to equilibrium"));
    } else if (bound != nullptr && speed.value > model.largest_speed() * (1 + 1e-12)) {
      setup.warnings.push_back(
          concat("the sub-characteristic condition fails: ", bound->measured_symbols[1], " = ",
                 speed.value, " exceeds ", bound->speed_symbol, " = ", model.largest_speed(),
                 " at ", state_text(model, *states, speed.cell, model.field_count()), "; set ",
                 bound->option->name, " ",
                 rounded_text(bound->for_speed(kStabilityMargin * speed.value), 3), " or more"));
    } else {
      continue;
    }
    setup.warned_of_speed = true;
    return;
  }
}

}  // namespace aprelax
