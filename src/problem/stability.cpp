#include "problem/stability.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "schemes/breakdown.hpp"
#include "support/error.hpp"

namespace aprelax {
namespace {

constexpr Index kSamplePoints = 8193;

double fraction_at(Index point) { return static_cast<double>(point) / (kSamplePoints - 1); }

/// From the state with the least of the one conserved quantity to that with the most.
RowBuffer span_of(const Model& model, const RowBuffer& data) {
  const RowBuffer conserved(1, data.cells());
  multiply_rows(model.conserved_weights(), data.rows(), conserved.rows(), data.cells());
  const auto [least, most] = std::minmax_element(conserved[0], conserved[0] + data.cells());
  RowBuffer states(model.field_count(), kSamplePoints);
  for (int k = 0; k < model.field_count(); ++k) {
    for (Index i = 0; i < kSamplePoints; ++i) {
      states[k][i] =
          std::lerp(data[k][least - conserved[0]], data[k][most - conserved[0]], fraction_at(i));
    }
  }
  return states;
}

bool is_coupled_spectrum(const Model& model) {
  return model.beta_bounds_spectrum && model.couplings.size() > model.relaxed.size();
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
    : model_(model),
      slopes_(std::max<Index>(model.field_count(), std::ssize(model.couplings)), kBatchCells) {}

void StabilityProbe::include_rate(Rows fields, Range cells, Peak& peak) const {
  if (const Kinetics* kinetics = model_.kinetics()) {
    kinetics->frequency_of(fields, slopes_.rows(), cells.size());
    return peak.include(slopes_[0], cells);
  }
  model_.coupling_slopes(fields, slopes_.rows(), cells.size());
  if (is_coupled_spectrum(model_)) return include_spectral_bound(cells, peak);
  for (Index k = 0; k < std::ssize(model_.couplings); ++k) {
    if (model_.couplings[k].first == model_.couplings[k].second) peak.include(slopes_[k], cells);
  }
}

/// For any positive x, the largest (|C| x)_i / x_i bounds the spectral radius of C. Power iteration
/// finds an x that takes the fields' units out of that bound.
void StabilityProbe::include_spectral_bound(Range cells, Peak& peak) const {
  constexpr int kRounds = 20;
  const Index count = cells.size();
  const int size = model_.relaxed_count();
  const RowBuffer x(size, count);
  const RowBuffer y(size, count);
  const RowBuffer bound(1, count);
  for (int i = 0; i < size; ++i) std::fill_n(x[i], count, 1.0);
  for (int round = 0; round < kRounds; ++round) {
    for (Index k = 0; k < std::ssize(model_.couplings); ++k) {
      const auto [i, j] = model_.couplings[k];
      for (Index c = 0; c < count; ++c) y[i][c] += std::abs(slopes_[k][c]) * x[j][c];
    }
    for (Index c = 0; c < count; ++c) {
      double largest = 0;
      for (int i = 0; i < size; ++i)
        largest = std::isnan(y[i][c]) ? INFINITY : std::max(largest, y[i][c] / x[i][c]);
      for (int i = 0; i < size; ++i) {
        if (largest > 0) x[i][c] = y[i][c] / largest + x[i][c] / 8;
        y[i][c] = 0;
      }
      bound[0][c] = largest;
    }
  }
  peak.include(bound[0], cells);
}

void StabilityProbe::include_negated_rate(Rows fields, Range cells, Peak& peak) const {
  if (is_coupled_spectrum(model_)) return;
  model_.coupling_slopes(fields, slopes_.rows(), cells.size());
  for (Index k = 0; k < std::ssize(model_.couplings); ++k) {
    if (model_.couplings[k].first != model_.couplings[k].second) continue;
    for (Index c = 0; c < cells.size(); ++c) slopes_[k][c] = -slopes_[k][c];
    peak.include(slopes_[k], cells);
  }
}

void StabilityProbe::include_speed(const SpeedBound& bound, Rows fields, Range cells,
                                   bool with_source, Peak& peak) const {
  bound.measure(model_, fields, with_source, slopes_.rows(), cells.size());
  peak.include(slopes_[0], cells);
}

std::string state_text(const Model& model, const RowBuffer& states, Index cell,
                       std::vector<int> fields) {
  if (fields.empty()) {
    fields.resize(model.field_count());
    std::iota(fields.begin(), fields.end(), 0);
  }
  const auto entry = [&](int k) { return concat(model.fields[k], " = ", states[k][cell]); };
  return printable(join(names_of(fields, entry), ", "));
}

void refuse_initial_value(const std::string& field, double value, double x) {
  refuse("the initial data have ", field, " = ", value, " at x = ", x, "; it must be ",
         std::isfinite(value) ? "positive" : "finite");
}

DataSample::DataSample(const Model& model, const Profile& data, const Grid& grid)
    : x(data.landmarks()) {
  if (x.empty()) {
    for (Index i = 0; i < kSamplePoints; ++i)
      x.push_back(std::lerp(grid.left, grid.right, fraction_at(i)));
  }
  states = RowBuffer(model.field_count(), std::ssize(x));
  data.point_values(x, states.rows());
  if (const auto bad = find_breakdown(model, states.rows(), states.cells())) {
    refuse_initial_value(bad->name(model), bad->value, x[bad->cell]);
  }
}

RowBuffer DataSample::with_inflow() const {
  RowBuffer all(states.row_count(), states.cells() + inflow.cells());
  copy_rows(states.rows(), all.rows(), states.row_count(), states.cells());
  copy_rows(inflow.rows(), all.rows().from_cell(states.cells()), inflow.row_count(),
            inflow.cells());
  return all;
}

RowBuffer equilibria(const Model& model, const DataSample& sample) {
  RowBuffer states = sample.with_inflow();
  if (model.conserved_count() == 1) states = span_of(model, states);
  equilibrate(model, states.rows(), states.cells());
  return states;
}

double default_bound(const Model& model, const SpeedBound& bound, const DataSample& sample) {
  const StabilityProbe probe(model);
  const auto bound_on = [&](const RowBuffer& states) {
    Peak speed;
    for_each_piece({0, states.cells()}, kBatchCells, [&](Range batch) {
      probe.include_speed(bound, states.rows().from_cell(batch.begin), batch, false, speed);
    });
    const double value = bound.for_speed(kStabilityMargin * speed.value);
    if (!std::isfinite(value)) {
      refuse(bound.measured_symbols[0], " is too large at ",
             state_text(model, states, speed.cell, model.unrelaxed()), " to derive ", bound.symbol,
             "; set ", bound.option->name);
    }
    return value;
  };
  double value = bound_on(equilibria(model, sample));
  if (!model.has_linear_flux()) value = std::max(value, bound_on(sample.with_inflow()));
  return value > 0 ? value : 1;
}

double choose_beta(Setup& setup, const DataSample& sample) {
  const Model& model = *setup.model;
  const Problem& problem = setup.problem;
  const StabilityProbe probe(model);
  const RowBuffer data = sample.with_inflow();
  Peak rate;
  for_each_piece({0, data.cells()}, kBatchCells, [&](Range batch) {
    const Rows states = data.rows().from_cell(batch.begin);
    probe.include_rate(states, batch, rate);
    equilibrate(model, states, batch.size());
    probe.include_rate(states, batch, rate);
  });

  const double from_data = kStabilityMargin * rate.value;
  if (std::isfinite(from_data) && from_data > 0) return problem.beta.value_or(from_data);
  if (!setup.forcing.uses_relaxation_term()) return problem.beta.value_or(1);
  const std::string place =
      rate.cell < std::ssize(sample.x) ? concat("at x = ", sample.x[rate.cell]) : "in the inflow";
  const std::string cause =
      from_data > 0 ? concat("the source is singular in the initial data: dR/dv has no bound ",
                             place, ", so no beta is large enough")
                    : "dR/dv is nowhere positive in the initial data, so R does not relax them";
  if (!problem.beta && problem.scheme.uses_beta)
    refuse(cause, "; change the source or the data, or set -beta to try anyway");
  setup.warnings.push_back(cause + "; do not trust the result");
  return problem.beta.value_or(1);
}

void check_equilibrium(const Model& model, const DataSample& sample, const std::string& advice) {
  const RowBuffer states = equilibria(model, sample);
  const Index count = states.cells();
  for (const int field : model.relaxed) {
    for (Index c = 0; c < count; ++c) {
      if (std::isfinite(states[field][c])) continue;
      refuse("the equilibrium A is ", states[field][c], " at ",
             state_text(model, states, c, model.unrelaxed()), ", within the data's range");
    }
  }
  const RowBuffer source(model.relaxed_count(), count);
  const RowBuffer slopes(model.relaxed_count(), count);
  model.source(states.rows(), source.rows(), count);
  Extrema conserved;
  for (const int field : model.unrelaxed()) conserved.include(states[field], count);
  for (int k = 0; k < model.relaxed_count(); ++k) {
    model.source_slope(states.rows(), model.relaxed[k], slopes.rows(), count);
    Extrema size = conserved;
    size.include(states[model.relaxed[k]], count);
    Peak worst;
    for (Index c = 0; c < count; ++c) {
      // R / (dR/dv) is how far A is from the zero of R. A singular R is reported with beta.
      const double allowed = 1e-9 * std::abs(slopes[k][c]) * std::max(-size.min, size.max) + 1e-14;
      const double excess = std::abs(source[k][c]) / allowed;
      if (excess > worst.value) worst = {excess, c};
    }
    if (worst.value > 1) {
      refuse("R must vanish at the equilibrium A, but R = ", source[k][worst.cell], " at ",
             state_text(model, states, worst.cell), " = A", advice);
    }
  }
}

void check_conditions(Setup& setup, const DataSample& sample) {
  const Model& model = *setup.model;
  const SpeedBound* bound = setup.subcharacteristic_bound();
  const bool with_source = setup.forcing.uses_relaxation_term();
  if (!setup.forcing.relaxes() || setup.warned_of_speed) return;
  const RowBuffer relaxed = equilibria(model, sample);
  const RowBuffer data = sample.with_inflow();
  const StabilityProbe probe(model);
  for (const RowBuffer* states : {&relaxed, &data}) {
    Peak against;
    Peak speed;
    for_each_piece({0, states->cells()}, kBatchCells, [&](Range batch) {
      const Rows rows = states->rows().from_cell(batch.begin);
      if (with_source) probe.include_negated_rate(rows, batch, against);
      if (bound != nullptr) probe.include_speed(*bound, rows, batch, with_source, speed);
    });
    // The rate of a typed system may vanish in places, as on a dry bed.
    if (against.value > 0 || (against.value == 0 && !model.beta_bounds_spectrum)) {
      setup.warnings.push_back(concat("dR/dv = ", 0 - against.value, " is not positive at ",
                                      state_text(model, *states, against.cell),
                                      ", so R does not drive that state to equilibrium"));
    } else if (bound != nullptr && speed.value > model.largest_speed() * (1 + 1e-12)) {
      setup.warnings.push_back(
          concat("the sub-characteristic condition fails: ", bound->measured_symbols[1], " = ",
                 speed.value, " exceeds ", bound->speed_symbol, " = ", model.largest_speed(),
                 " at ", state_text(model, *states, speed.cell), "; set ", bound->option->name, " ",
                 rounded_text(bound->for_speed(kStabilityMargin * speed.value), 3), " or more"));
    } else {
      continue;
    }
    setup.warned_of_speed = true;
    return;
  }
}

}  // namespace aprelax
