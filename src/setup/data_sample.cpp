#include "setup/data_sample.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "problem/forcing_formulas.hpp"

namespace aprelax {
namespace {

/// The data and the inflow are sampled at so many points. Each count is a power of two and one
/// more, so that the ends and the middle are among the points.
constexpr Index kDataPoints = 8193;
constexpr Index kInflowPoints = 2049;

double fraction_at(Index point, Index points) {
  return static_cast<double>(point) / static_cast<double>(points - 1);
}

void check_source(const Setup& setup, States data) {
  const Forcing& forcing = setup.forcing;
  const RowBuffer values(std::ssize(forcing.sourced), data.count);
  forcing.source(data, values.rows(), setup.problem.start_time);
  for (Index j = 0; j < values.row_count(); ++j) {
    // A single point, as x = 0 in a radial problem, need not be the centre of a cell.
    const double* first = std::adjacent_find(
        values[j], values[j] + data.count,
        [](double a, double b) { return !std::isfinite(a) && !std::isfinite(b); });
    const Index cell = first - values[j];
    const auto& formula = setup.problem.forcing.sources[forcing.sourced[j]];
    if (cell == data.count || !formula) continue;
    refuse(formula->subject, " is ", *first, " at x = ", data.x[cell],
           ", t = ", setup.problem.start_time, ", where ", setup.model->describe(data.cell(cell)));
  }
}

}  // namespace

DataSample::DataSample(const Setup& setup) : thins_out_(!setup.problem.keeps_first_methods) {
  const Model& model = *setup.model;
  const Grid& grid = setup.grid();
  std::vector<double> places = setup.initial->landmarks();
  for (Index i = 0, count = places.empty() ? kDataPoints : 0; i < count; ++i)
    places.push_back(std::lerp(grid.left, grid.right, fraction_at(i, count)));
  // The equations may be singular at an end, as they are at the centre of a sphere.
  if (model.uses_x && setup.initial->landmarks().empty()) {
    places.front() = std::max(places.front(), std::midpoint(grid.left, places[1]));
    places.back() = std::min(places.back(), std::midpoint(grid.right, places.end()[-2]));
  }
  starts_[0] = std::ssize(places);
  for (const int end : {0, 1}) {
    if (setup.forcing.inflow.at(end))
      places.insert(places.end(), kInflowPoints, end == 0 ? grid.left : grid.right);
    starts_.at(end + 1) = std::ssize(places);
  }
  State held;
  for (const int end : {0, 1}) {
    const State& own = setup.problem.initial.held.at(end).fields;
    if (own.empty() || !setup.derived.inherits_held_states) continue;
    held.insert(held.end(), own.begin(), own.end());
    places.push_back(places[end * (starts_[0] - 1)]);
  }
  states_ = StateBuffer(model.field_count(), places);
  deinterleave_rows(held.data(), states_.rows().from_cell(starts_[2]), model.field_count(),
                    states_.cells() - starts_[2]);
  setup.initial->point_values(x(), states_.rows());
  if (const auto bad = find_breakdown(model, data()))
    refuse_initial_value(model, *bad, x()[bad->cell]);
  if (setup.forcing.source) check_source(setup, data());
  for (const int end : {0, 1}) sample_inflow(setup, end);
}

void DataSample::sample_inflow(const Setup& setup, int end) const {
  const Model& model = *setup.model;
  const States outside = inflow(end);
  const auto time_of = [&](Index point) {
    return std::lerp(setup.problem.start_time, setup.problem.final_time,
                     fraction_at(point, outside.count));
  };
  State state(model.field_count());
  for (Index point = 0; point < outside.count; ++point) {
    interleave_rows(states_.cell(end * (starts_[0] - 1)).rows, state.data(), model.field_count(),
                    1);
    setup.forcing.inflow.at(end)({time_of(point)}, state);
    deinterleave_rows(state.data(), outside.cell(point).rows, model.field_count(), 1);
  }
  if (const auto bad = find_breakdown(model, outside)) {
    refuse(kInflowOptions.at(end)->name, ": the state outside has ", bad->name(model), " = ",
           bad->value, " at t = ", time_of(bad->cell), "; it must be ", bad->requirement());
  }
}

States DataSample::relaxed(const Model& model) const {
  // This many neighbours share an equilibrium. They are too near for their rates to differ much.
  constexpr Index kSharing = 16;
  if (relaxed_.cells() > 0) return relaxed_;
  const bool is_known = model.relaxation->has_known_equilibrium;
  const Index stride = is_known || !thins_out_ ? 1 : kSharing;
  const StateBuffer few(model.field_count(), divide_up(states_.cells(), stride));
  for (Index n = 0; n < few.cells(); ++n) {
    copy_rows(states_.cell(n * stride).rows, few.cell(n).rows, model.field_count(), 1);
    few.x()[n] = states_.x()[n * stride];
  }
  model.relaxation->equilibrate(few);
  relaxed_ = StateBuffer(model.field_count(), all());
  for (Index c = 0; c < relaxed_.cells(); ++c) {
    if (is_known || std::isfinite(few[model.relaxation->relaxed[0]][c / stride])) {
      copy_rows(few.cell(c / stride).rows, relaxed_.cell(c).rows, model.field_count(), 1);
    } else {
      restless_.push_back(c);
    }
  }
  return relaxed_;
}

StateBuffer DataSample::equilibria(const Model& model) const {
  StateBuffer states(model.field_count(), relaxed(model));
  if (model.conserved_count() == 1 && !model.uses_x &&
      (model.relaxation->has_known_equilibrium || !thins_out_)) {
    states = StateBuffer(model.field_count(), all());
    // These states go from the one with the least of that quantity to the one with the most.
    const RowBuffer u(1, states.cells());
    multiply_rows(model.relaxation->conserved_weights(), states.rows(), u.rows(), u.cells());
    const auto [least, most] = std::minmax_element(u[0], u[0] + u.cells());
    states = StateBuffer(model.field_count(), kDataPoints);
    for (int k = 0; k < model.field_count(); ++k) {
      for (Index i = 0; i < kDataPoints; ++i) {
        states[k][i] = std::lerp(states_[k][least - u[0]], states_[k][most - u[0]],
                                 fraction_at(i, kDataPoints));
      }
    }
    model.relaxation->equilibrate(states);
  }
  return states;
}

void refuse_initial_value(const Model& model, const Breakdown& bad, double x) {
  refuse("the initial data have ", bad.name(model), " = ", bad.value, " at x = ", x,
         "; it must be ", bad.requirement());
}

}  // namespace aprelax
