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
    : model_(model), slopes_(model.relaxed_count + 1, kBatchCells) {}

void StabilityProbe::include_rate(Rows fields, Range cells, Peak& peak) const {
  for (int k = 0; k < model_.relaxed_count; ++k) {
    model_.source_slope(fields, model_.conserved_count() + k, slopes_.rows(), cells.size());
    peak.include(slopes_[k], cells);
  }
}

void StabilityProbe::include_negated_rate(Rows fields, Range cells, Peak& peak) const {
  for (int k = 0; k < model_.relaxed_count; ++k) {
    model_.source_slope(fields, model_.conserved_count() + k, slopes_.rows(), cells.size());
    for (Index c = 0; c < cells.size(); ++c) slopes_[k][c] = -slopes_[k][c];
    peak.include(slopes_[k], cells);
  }
}

void StabilityProbe::include_speed(Rows fields, Range cells, bool with_source, Peak& peak) const {
  if (!with_source) return include_equilibrium_speed(fields, cells, peak);
  double* by_u = slopes_[0];
  const double* by_v = slopes_[1];
  model_.source_slope(fields, 0, slopes_.rows(), cells.size());
  model_.source_slope(fields, 1, slopes_.rows().from_row(1), cells.size());
  // No a is large enough where dR/dv is not positive.
  for (Index c = 0; c < cells.size(); ++c) by_u[c] = std::abs(by_u[c] / std::max(by_v[c], 0.0));
  peak.include(by_u, cells);
}

void StabilityProbe::include_equilibrium_speed(Rows fields, Range cells, Peak& peak) const {
  model_.equilibrium_slope(fields, 0, slopes_.rows(), cells.size());
  distance_row(slopes_[0], 0.0, slopes_[0], cells.size());
  peak.include(slopes_[0], cells);
}

void refuse_initial_value(const std::string& field, double value, double x) {
  refuse("the initial data have ", field, " = ", value, " at x = ", x, "; it must be ",
         std::isfinite(value) ? "positive" : "finite");
}

DataSample::DataSample(const ModelTraits& model, const Profile& data, const Grid& grid)
    : x(data.landmarks()) {
  if (x.empty()) {
    x.resize(kSamplePoints);
    spread(grid.left, grid.right, x.data());
  }
  states = RowBuffer(model.field_count(), std::ssize(x));
  data.point_values(x, states.rows());
  if (const auto bad = find_breakdown(model, states.rows(), states.cells())) {
    refuse_initial_value(model.fields[bad->field], bad->value, x[bad->cell]);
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

double default_a(const Model& model, const DataSample& sample) {
  const RowBuffer states = equilibria(model, sample);
  const StabilityProbe probe(model);
  Peak speed;
  for_each_piece({0, kSamplePoints}, kBatchCells, [&](Range batch) {
    probe.include_equilibrium_speed(states.rows().from_cell(batch.begin), batch, speed);
  });
  const double a = std::pow(kStabilityMargin * speed.value, 2);
  if (!std::isfinite(a)) {
    refuse("A'(u) is too large at u = ", states[0][speed.cell], " to derive a; set -jinxin_a");
  }
  return a > 0 ? a : 1;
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

}  // namespace aprelax
