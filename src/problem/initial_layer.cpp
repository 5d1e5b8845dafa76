#include "problem/initial_layer.hpp"

#include <algorithm>
#include <cmath>

namespace aprelax {
namespace {

/// The least and the largest rate of relaxation per unit of time at each point, on its state and on
/// the equilibrium of that.
std::vector<Extrema> local_rates(const Setup& setup, const DataSample& sample, Rows relaxed) {
  const Model& model = *setup.model;
  const Index count = sample.states.cells();
  std::vector<Extrema> rates(count);
  const RowBuffer slopes(model.is_kinetic() ? 1 : std::ssize(model.couplings), kBatchCells);
  const RowBuffer places(2, kBatchCells);
  std::fill_n(places[1], kBatchCells, setup.forcing.eps_range.min);
  for_each_piece({0, count}, kBatchCells, [&](Range batch) {
    std::copy_n(sample.x.begin() + batch.begin, batch.size(), places[0]);
    if (setup.forcing.local_eps) setup.forcing.local_eps(places[0], places[1], batch.size());
    for (const Rows states : {sample.states.rows(), relaxed}) {
      if (const Kinetics* kinetics = model.kinetics()) {
        kinetics->frequency_of(states.from_cell(batch.begin), slopes.rows(), batch.size());
      } else {
        model.coupling_slopes(states.from_cell(batch.begin), slopes.rows(), batch.size());
      }
      for (Index n = 0; n < slopes.row_count(); ++n) {
        if (!model.is_kinetic() && model.couplings[n].first != model.couplings[n].second) continue;
        for (Index c = 0; c < batch.size(); ++c) {
          const double eps = places[1][c];
          const double rate = eps == 0 ? INFINITY : slopes[n][c] > 0 ? slopes[n][c] / eps : 0;
          Extrema& own = rates[batch.begin + c];
          own = {std::min(own.min, rate), std::max(own.max, rate)};
        }
      }
    }
  });
  return rates;
}

/// The variables at some points, those of their equilibria, and the rates there.
struct Departure {
  std::vector<double> x;
  RowBuffer f;
  RowBuffer goal;
  std::vector<Extrema> rates;
};

Departure departure_of_fields(const Setup& setup, const DataSample& sample) {
  const Model& model = *setup.model;
  const Index count = sample.states.cells();
  const int fields = model.field_count();
  const RowBuffer relaxed(fields, count);
  copy_rows(sample.states.rows(), relaxed.rows(), fields, count);
  equilibrate(model, relaxed.rows(), count);
  Departure found{
      sample.x, {fields, count}, {fields, count}, local_rates(setup, sample, relaxed.rows())};
  multiply_rows(model.to_characteristic, sample.states.rows(), found.f.rows(), count);
  multiply_rows(model.to_characteristic, relaxed.rows(), found.goal.rows(), count);
  return found;
}

/// A distribution has many rows, so this takes fewer points.
Departure departure_of_distribution(const Setup& setup, const DataSample& sample) {
  constexpr Index kMostPoints = 513;
  const Model& model = *setup.model;
  const std::vector<Extrema> rates = local_rates(setup, sample, sample.states.rows());
  Departure found;
  for (Index c = 0; c < std::ssize(rates); c += divide_up(std::ssize(rates), kMostPoints)) {
    found.x.push_back(sample.x[c]);
    found.rates.push_back(rates[c]);
  }
  const Index count = std::ssize(found.x);
  found.f = RowBuffer(model.variable_count(), count);
  found.goal = RowBuffer(model.variable_count(), count);
  const RowBuffer fields(model.field_count(), count);
  setup.distribution->point_values(found.x, found.f.rows());
  multiply_rows(model.to_fields, found.f.rows(), fields.rows(), count);
  model.kinetics()->equilibrium_of(fields.rows(), found.goal.rows(), count);
  return found;
}

}  // namespace

InitialLayer measure_layer(const Setup& setup, const DataSample& sample) {
  const Model& model = *setup.model;
  const Problem& problem = setup.problem;
  const auto [x, f, goal, local] =
      (model.is_kinetic() ? departure_of_distribution : departure_of_fields)(setup, sample);
  const Index count = f.cells();
  const Index fields = f.row_count();
  double span = 0;
  for (int k = 0; k < fields; ++k) {
    Extrema range;
    range.include(f[k], count);
    range.include(goal[k], count);
    span = std::max(span, all_finite(goal[k], count) ? range.max - range.min : HUGE_VAL);
  }
  Extrema rates{INFINITY, 0};
  double size = 0;
  bool is_slight = true;
  bool in_equilibrium = true;
  for (Index c = 0; c < count; ++c) {
    const Index left = std::max<Index>(c - 1, 0);
    const Index right = std::min(c + 1, count - 1);
    double deviation = 0;
    double rise = 0;
    for (int k = 0; k < fields; ++k) {
      deviation = std::max(deviation, std::abs(f[k][c] - goal[k][c]) - 1e-14 * std::abs(f[k][c]));
      rise = std::max(rise, std::abs(goal[k][right] - goal[k][left]));
    }
    // Transport keeps up a deviation of at most this much.
    const double lasting =
        rise == 0 ? 0 : 2 * model.largest_speed() / local[c].min * rise / (x[right] - x[left]);
    is_slight = is_slight && deviation <= lasting;
    in_equilibrium = in_equilibrium && deviation <= 1e-3 * lasting;
    if (span > 0) size = std::max(size, std::min(1.0, std::max(deviation, lasting / 2) / span));
    rates = {std::min(rates.min, local[c].min), std::max(rates.max, local[c].max)};
  }
  // Data in equilibrium do have a layer, and in a short run little other error hides it.
  const double duration = problem.final_time - problem.start_time;
  const double period = problem.grid.length() * (problem.boundaries.has_wall() ? 2 : 1);
  const double crossing = period / model.largest_speed();
  const double slight_budget =
      in_equilibrium ? std::clamp(0.045 * crossing / duration, 0.09, 1.0) : 0.09;
  return {.size = size,
          .budget = is_slight ? slight_budget : 1,
          .slowest_rate = 0.8 * rates.min,
          .fastest_rate = rates.max,
          .time_scale = std::min(duration, crossing)};
}

}  // namespace aprelax
