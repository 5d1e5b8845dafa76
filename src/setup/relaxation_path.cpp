// Where several nonlinear processes compete, the state that they leave depends on the path, and not
// only on the conserved quantities. An error made on that path never dies. So this follows
// U' = S - R / eps from the data, one decade of time after another, to see when the path moves.
#include <algorithm>
#include <cmath>

#include "schemes/implicit_stage.hpp"
#include "setup/linearisation.hpp"
#include "setup/stages.hpp"
#include "support/dense.hpp"

namespace aprelax {
namespace {

/// So many states are tried.
constexpr Index kPathTries = 24;
/// No scheme's error can show what happens before this many decades below the end of the run.
constexpr int kDecades = 20;
constexpr double kPathTolerance = 1e-6;
/// A path has begun once a field has moved by this share of its size, and has ended once none moves
/// by the second in a decade.
constexpr double kBegun = 1e-2;
constexpr double kEnded = 1e-5;

StateBuffer some_states(const Model& model, States data) {
  const std::vector<Index> cells = cells_to_try(model, data, kPathTries);
  StateBuffer states(model.field_count(), std::ssize(cells));
  for (Index n = 0; n < states.cells(); ++n) {
    copy_rows(data.cell(cells[n]).rows, states.cell(n).rows, model.field_count(), 1);
    states.x()[n] = data.x[cells[n]];
  }
  return states;
}

}  // namespace

StateBuffer relaxed_variables(const Setup& setup, States variables, ImplicitStep step) {
  const Forcing& forcing = setup.forcing;
  const Relaxation& relaxation = implicit_part(*setup.model, forcing);
  const Index count = variables.count;
  const RowBuffer change(relaxation.change_count, count);
  const RowBuffer rows(1 + std::ssize(forcing.coefficients), count);
  step.eps = forcing.eps_range.min;
  if (forcing.local_eps) {
    forcing.local_eps(variables, rows.rows());
    step.local_eps = rows[0];
  }
  step.coefficients = rows.rows().from_row(1);
  for (Index n = 0; n + 1 < rows.row_count(); ++n)
    (*forcing.coefficients[n])(variables.x, variables.x, count, 0, {step.time},
                               step.coefficients[n], nullptr);
  relaxation.implicit_change(variables, step, change.rows());
  StateBuffer result(setup.model->variable_count(), variables);
  for (Index k = 0; k < setup.model->variable_count(); ++k) {
    for (const auto& [j, weight] : relaxation.weights[k]) {
      for (Index c = 0; c < count; ++c) result[k][c] += weight * change[j][c];
    }
  }
  return result;
}

bool depends_on_path(const Setup& setup) {
  const Relaxation& relaxation = *setup.model->relaxation;
  return setup.forcing.stiff ||
         (setup.forcing.relaxes() && relaxation.relaxed.size() > 1 && !relaxation.is_linear);
}

Extrema measure_path(const Setup& setup, const DataSample& sample) {
  if (!depends_on_path(setup)) return {0, 0};
  const Model& model = *setup.model;
  const StateBuffer fields = some_states(model, sample.data());
  std::vector<StateBuffer> path;
  path.emplace_back(model.variable_count(), fields.x());
  model.variables.of_fields(fields, path[0].rows());
  std::vector<double> times{0};
  for (int decade = -kDecades; decade <= 0; ++decade) {
    const double time = setup.problem.duration() * std::pow(10.0, decade);
    StateBuffer next = relaxed_variables(setup, path.back(),
                                         {.length = time - times.back(),
                                          .path_tolerance = kPathTolerance,
                                          .time = setup.problem.start_time});
    // Without transport, a state may blow up that the solution never keeps for so long.
    if (!all_finite(next[0], next.cells()) ||
        find_breakdown(model, FieldView(model.variables)(next)))
      break;
    path.push_back(std::move(next));
    times.push_back(time);
  }

  Extrema moving{HUGE_VAL, 0};
  for (Index k = 0; k < model.variable_count(); ++k) {
    Extrema range;
    for (const StateBuffer& states : path) range.include(states[k], states.cells());
    const double size = std::max(-range.min, range.max);
    for (std::size_t n = 1; n < path.size(); ++n) {
      for (Index c = 0; c < fields.cells(); ++c) {
        if (std::abs(path[n][k][c] - path[0][k][c]) > kBegun * size)
          moving.min = std::min(moving.min, times[n]);
        if (std::abs(path[n][k][c] - path[n - 1][k][c]) > kEnded * size)
          moving.max = std::max(moving.max, times[n]);
      }
    }
  }
  return moving.min <= moving.max ? moving : Extrema{0, 0};
}

std::vector<std::complex<double>> relaxation_spectrum(const Relaxation& relaxation, States state,
                                                      const std::vector<double>& scales) {
  Matrix slopes = zero_matrix(relaxation.change_count, std::ssize(relaxation.directions));
  const RowBuffer column(relaxation.change_count, 1);
  for (int k = 0; k < std::ssize(relaxation.directions); ++k) {
    relaxation.source_slope(state, k, column.rows());
    for (Index j = 0; j < column.row_count(); ++j) slopes[j][k] = scales[j] * column[j][0];
  }
  return eigenvalues(product(slopes, relaxation.directions));
}

Extrema measure_oscillation(const Setup& setup, const DataSample& sample) {
  // BDF4 is stable at any step where an eigenvalue is within 73 degrees of the real axis.
  constexpr double kStableSlope = 3.2;
  const Forcing& forcing = setup.forcing;
  const Relaxation& relaxation = implicit_part(*setup.model, forcing);
  Extrema frequencies{HUGE_VAL, 0};
  if (relaxation.relaxed.size() < 2 || (forcing.stiff && !forcing.coefficients.empty()))
    return {0, 0};
  const StateBuffer states = some_states(*setup.model, sample.all());
  for (const double eps : {forcing.eps_range.min, forcing.eps_range.max}) {
    std::vector scales(forcing.relaxes() ? setup.model->relaxed_count() : 0, eps > 0 ? 1 / eps : 0);
    scales.resize(relaxation.change_count, 1);
    for (Index c = 0; c < states.cells(); ++c) {
      for (const std::complex<double> rate :
           relaxation_spectrum(relaxation, states.cell(c), scales)) {
        if (std::abs(rate.imag()) > kStableSlope * std::abs(rate.real()))
          frequencies = {std::min(frequencies.min, std::abs(rate)),
                         std::max(frequencies.max, std::abs(rate))};
      }
    }
  }
  return frequencies.max > 0 ? frequencies : Extrema{0, 0};
}

}  // namespace aprelax
