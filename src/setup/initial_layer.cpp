// In the initial layer, the deviation f - M from equilibrium decays at the rate dR/dv / eps. What
// transport keeps up is the first term of the Chapman-Enskog expansion (Chapman and Cowling 1939),
// which is at most 2 c |M_x| / rate for the largest speed c. Data within that are well prepared.
#include <algorithm>
#include <cmath>

#include "setup/stages.hpp"

namespace aprelax {
namespace {

/// A distribution, or an equilibrium without a formula, is costly, and is looked at in only so many
/// points.
constexpr Index kDistributionPoints = 513;
/// A deviation below this share of a variable is its rounding.
constexpr double kDeviationRounding = 1e-14;
/// Data within this share of the lasting deviation are exactly in equilibrium.
constexpr double kExactEquilibrium = 1e-3;
/// For well-prepared data, following the layer may add this share of the sweeps, just under a
/// tenth.
constexpr double kPreparedBudget = 0.09;
/// Where fields that move at different speeds exchange their contents, as in a Langmuir column, the
/// layer needs sweeps of this share to leave no more error than the rest of the run.
constexpr double kCareOfAnExchange = 0.6;
/// The rates change as a state relaxes, so the slowest is lowered to this share.
constexpr double kSlowestRateMargin = 0.8;

/// Returns the least and the largest rate per unit of time at each point, on its state and on the
/// equilibrium of that.
std::vector<Extrema> local_rates(const Setup& setup, States fields, States relaxed) {
  std::vector<Extrema> rates(fields.count);
  const RowBuffer rows(5, kBatchCells);
  double* eps = rows[4];
  std::fill_n(eps, kBatchCells, setup.forcing.eps_range.min);
  for (const States states : {fields, relaxed}) {
    states.for_each_batch([&](Index first, States batch) {
      if (setup.forcing.local_eps) setup.forcing.local_eps(batch, {eps, 0});
      setup.model->relaxation->rates(batch, rows.rows());
      // Coupled fields may have a slower rate than any of their own.
      const bool is_coupled = setup.model->relaxation->sound_rates == Relaxation::Rates::any &&
                              !setup.problem.keeps_first_methods;
      if (is_coupled) setup.model->relaxation->rate_bound(batch, rows.rows().from_row(2));
      for (Index c = 0; c < batch.count; ++c) {
        for (const double slope : {rows[0][c], rows[1][c], rows[is_coupled ? 3 : 0][c]}) {
          const double rate = eps[c] == 0 ? INFINITY : slope > 0 ? slope / eps[c] : 0;
          Extrema& own = rates[first + c];
          own = {std::min(own.min, rate), std::max(own.max, rate)};
        }
      }
    });
  }
  return rates;
}

/// Holds the variables at some points, those of their equilibria, and the rates there.
struct Departure {
  Departure(const Setup& setup, States data) {
    const Model& model = *setup.model;
    const bool is_costly = setup.distribution || (!model.relaxation->has_known_equilibrium &&
                                                  !setup.problem.keeps_first_methods);
    const Index stride = is_costly ? divide_up(data.count, kDistributionPoints) : 1;
    for (Index c = 0; c < data.count; c += stride) x.push_back(data.x[c]);
    const StateBuffer fields(model.field_count(), x);
    for (Index c = 0; c < fields.cells(); ++c)
      copy_rows(data.cell(c * stride).rows, fields.cell(c).rows, model.field_count(), 1);
    const StateBuffer relaxed(model.field_count(), fields);
    model.relaxation->equilibrate(relaxed);
    rates = local_rates(setup, fields, relaxed);

    f = RowBuffer(model.variable_count(), fields.cells());
    goal = RowBuffer(model.variable_count(), fields.cells());
    if (setup.distribution) {
      setup.distribution->point_values(x, f.rows());
      multiply_rows(model.variables.to_fields, f.rows(), relaxed.rows(), f.cells());
    } else {
      model.variables.of_fields(fields, f.rows());
    }
    model.variables.of_fields(relaxed, goal.rows());
  }

  std::vector<double> x;
  RowBuffer f;
  RowBuffer goal;
  std::vector<Extrema> rates;
};

/// Returns the time in which a wave crosses the domain, and comes back from any wall.
double crossing_time(const Setup& setup) {
  return setup.grid().length() * (setup.problem.boundaries.has_wall() ? 2 : 1) /
         setup.largest_speed();
}

InitialLayer measure_decay(const Setup& setup, const DataSample& sample) {
  const Problem& problem = setup.problem;
  const auto [x, f, goal, local] = Departure(setup, sample.data());
  const Index count = f.cells();
  const double speed = setup.largest_speed();
  double span = 0;
  bool has_goal = true;
  for (Index k = 0; k < f.row_count(); ++k) {
    Extrema range;
    range.include(f[k], count);
    range.include(goal[k], count);
    has_goal = has_goal && all_finite(goal[k], count);
    span = std::max(span, range.max - range.min);
  }
  Extrema rates{INFINITY, 0};
  double size = 0;
  bool is_prepared = true;
  bool in_equilibrium = true;
  bool is_settled = true;
  for (Index c = 0; c < count; ++c) {
    const Index left = std::max<Index>(c - 1, 0);
    const Index right = std::min(c + 1, count - 1);
    double deviation = 0;
    double rise = 0;
    for (Index k = 0; k < f.row_count(); ++k) {
      deviation = std::max(deviation,
                           std::abs(f[k][c] - goal[k][c]) - kDeviationRounding * std::abs(f[k][c]));
      rise = std::max(rise, std::abs(goal[k][right] - goal[k][left]));
    }
    const double lasting = rise == 0 ? 0 : 2 * speed / local[c].min * rise / (x[right] - x[left]);
    is_prepared = is_prepared && deviation <= lasting;
    is_settled = is_settled && !(deviation * local[c].max > lasting * local[c].min) &&
                 std::isfinite(lasting);
    in_equilibrium = in_equilibrium && deviation <= kExactEquilibrium * lasting;
    if (span > 0) size = std::max(size, std::min(1.0, std::max(deviation, lasting / 2) / span));
    rates = {std::min(rates.min, local[c].min), std::max(rates.max, local[c].max)};
  }
  // Data in equilibrium do have a layer. In a run of less than half a crossing, little other error
  // hides it, so it gets more sweeps.
  const double short_run_budget = kPreparedBudget / 2 * crossing_time(setup) / problem.duration();
  const double prepared_budget =
      in_equilibrium ? std::clamp(short_run_budget, kPreparedBudget, 1.0) : kPreparedBudget;
  // A one-step scheme keeps its order if the data are prepared for even the fastest process.
  if (is_prepared && is_settled && !problem.scheme.has_history) size = 0;
  return {.size = has_goal ? size : 1,
          .budget = is_prepared && has_goal ? prepared_budget : 1,
          .slowest_rate = kSlowestRateMargin * rates.min,
          .fastest_rate = rates.max};
}

}  // namespace

InitialLayer measure_layer(const Setup& setup, const DataSample& sample) {
  const Problem& problem = setup.problem;

  InitialLayer layer;
  if (problem.scheme.order > 1 && setup.equations().relaxes()) layer = measure_decay(setup, sample);
  if (problem.duration() == 0 || (!setup.equations().relaxes() && !setup.forcing.stiff))
    return layer;
  layer.time_scale = std::min(problem.duration(), crossing_time(setup));
  if (problem.keeps_first_methods || (setup.uses_beta() && !setup.forcing.stiff) ||
      problem.scheme.is_petsc())
    return layer;
  layer.path = measure_path(setup, sample);
  layer.ends_in_equilibrium =
      !depends_on_path(setup) && setup.model->relaxation->has_known_equilibrium;
  const Relaxation& relaxation = *setup.model->relaxation;
  if (layer.path.max == 0 && !relaxation.has_known_equilibrium &&
      !relaxes_single_fields(relaxation.directions))
    layer.care = kCareOfAnExchange;
  return layer;
}

}  // namespace aprelax
