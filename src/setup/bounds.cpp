// The conditions for stability of Filbet and Rambaud 2013, on the data: beta >= dR/dv, and the
// sub-characteristic condition sqrt(a) >= |A'(u)| (Liu 1987).
#include "setup/bounds.hpp"

#include <algorithm>
#include <cmath>

namespace aprelax {

void Peak::include(States fields, const StateFunction& measure, Index first) {
  const RowBuffer rows(2, std::min(fields.count, kBatchCells));
  fields.for_each_batch([&](Index offset, States batch) {
    measure(batch, rows.rows());
    Extrema extrema;
    extrema.include(rows[0], batch.count);
    if (extrema.max <= value && all_finite(rows[0], batch.count)) return;
    for (Index c = 0; c < batch.count; ++c) {
      const double candidate = std::isnan(rows[0][c]) ? HUGE_VAL : rows[0][c];
      if (candidate > value) *this = {candidate, first + offset + c};
    }
  });
}

void Peak::include_rate(const Model& model, States fields, Index first) {
  if (!model.has_relaxation()) return;
  include(
      fields, [&](States batch, Rows out) { model.relaxation->rate_bound(batch, out); }, first);
}

void Peak::include_slowness(const Model& model, States fields) {
  if (!model.has_relaxation()) return;
  include(fields, [&](States batch, Rows out) {
    model.relaxation->rate_bound(batch, out);
    std::transform(out[1], out[1] + batch.count, out[0], std::negate{});
  });
}

void Peak::include_speed(const Model& model, const SpeedBound& bound, bool with_source,
                         States fields, Index first) {
  include(
      fields, [&](States batch, Rows out) { bound.measure(model, batch, with_source, out); },
      first);
}

void choose_speed_bound(Setup& setup, const DataSample& sample) {
  if (setup.bound() == nullptr || setup.problem.speed_bound) return;
  const Model& model = *setup.model;
  const SpeedBound& bound = *setup.bound();
  const auto bound_on = [&](States states) {
    Peak speed;
    speed.include_speed(model, bound, false, states);
    const double value = bound.for_speed(kStabilityMargin * speed.value);
    if (!std::isfinite(value)) {
      refuse(bound.measured_symbols[0], " is too large at ",
             model.describe(states.cell(speed.cell), model.relaxation->unrelaxed()), " to derive ",
             bound.symbol, "; set ", bound.option->name);
    }
    return value;
  };
  double value = bound_on(sample.equilibria(model));
  if (!model.has_linear_flux()) value = std::max(value, bound_on(sample.all()));
  // Data without a wave give no speed, and for a typed system 1 would have a unit.
  const Problem& problem = setup.problem;
  const bool is_unit_free =
      problem.model.is_typed && !problem.keeps_first_methods && problem.duration() > 0;
  if (!(value > 0))
    value = is_unit_free ? bound.for_speed(problem.grid.length() / problem.duration()) : 1;
  setup.derived.speed_bound = {value, Origin::data};
  setup.install();
}

void choose_beta(Setup& setup, const DataSample& sample) {
  const Model& model = *setup.model;
  const Problem& problem = setup.problem;
  Peak rate;
  Peak slowness;
  for (const States states : {sample.all(), sample.relaxed(model)}) {
    rate.include_rate(model, states);
    if (problem.model.is_typed) slowness.include_slowness(model, states);
  }

  const double from_data = kStabilityMargin * rate.value;
  const bool is_sound = std::isfinite(from_data) && from_data > 0;
  if (!problem.beta) setup.derived.beta = {is_sound ? from_data : 1, Origin::data};
  leave_beta_if_unsuited(setup, is_sound ? -slowness.value : 0);
  // A scheme without a beta solves any R that is typed.
  if (is_sound || !setup.forcing.uses_relaxation_term() ||
      (problem.model.is_typed && !setup.uses_beta()))
    return;
  const std::string place =
      rate.cell < sample.data().count ? concat("at x = ", sample.x()[rate.cell]) : "in the inflow";
  const std::string cause =
      from_data > 0 ? concat("the source is singular in the initial data: dR/dv has no bound ",
                             place, ", so no beta is large enough")
                    : "dR/dv is nowhere positive in the initial data, so R does not relax them";
  if (!problem.beta && problem.scheme.uses_beta)
    refuse(cause, "; change the source or the data, or set -beta to try anyway");
  setup.derived.warnings.push_back(cause + "; do not trust the result");
}

void leave_beta_if_unsuited(Setup& setup, double slowest_rate) {
  const Problem& problem = setup.problem;
  const Relaxation& relaxation = *setup.model->relaxation;
  const bool may_leave = problem.model.is_typed && !problem.beta && !problem.keeps_first_methods &&
                         problem.scheme.stiffness == Stiffness::absorbed;
  // At eps = 0 either step takes a known equilibrium.
  const bool uses_rates = relaxation.has_known_equilibrium ? setup.forcing.uses_relaxation_term()
                                                           : setup.forcing.relaxes();
  // The paper's step needs the equilibrium of every state, which here costs more than the step.
  const bool is_costly = !relaxation.has_known_equilibrium && !relaxation.is_linear;
  if (may_leave && uses_rates &&
      (is_costly || !(slowest_rate >= kSlowestSuitedRate * setup.beta())))
    setup.derived.relaxes_implicitly = true;
}

double rounded_bound(const Problem& problem, double value, double from_data) {
  constexpr int kBoundDigits = 3;
  if (!problem.model.is_typed || problem.keeps_first_methods || problem.beta)
    return rounded(value, kBoundDigits);
  return from_data * rounded(value / from_data, kBoundDigits);
}

}  // namespace aprelax
