// Where several nonlinear processes compete, the state that they leave depends on the path, and not
// only on the conserved quantities. An error made on that path never dies. So this follows
// U' = S - R / eps from the data, one decade of time after another, to see when the path moves.
#include <algorithm>
#include <cmath>
#include <numbers>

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

/// Returns whether any variable moves by a good share of its size in that time.
bool moves_within(const Setup& setup, States fields, double time) {
  constexpr double kGoodShare = 0.05;
  const StateBuffer before(setup.model->variable_count(), fields);
  setup.model->variables.of_fields(fields, before.rows());
  const StateBuffer after = relaxed_variables(setup, before, {.length = time});
  for (Index k = 0; k < setup.model->variable_count(); ++k) {
    Extrema range;
    range.include(before[k], fields.count);
    for (Index c = 0; c < fields.count && range.max - range.min + std::abs(range.max) > 0; ++c) {
      if (std::abs(after[k][c] - before[k][c]) > kGoodShare * std::max(-range.min, range.max))
        return true;
    }
  }
  return false;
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

Extrema check_oscillation(Setup& setup, const DataSample& sample, Index finest_level) {
  // BDF4 is stable at any step where an eigenvalue is within 73 degrees of the real axis.
  constexpr double kStableSlope = 3.2;
  // A step that turns the state by more than this angle damps it. That shows if the true solution
  // decays by less than so many factors of e.
  constexpr double kResolvedAngle = 0.5;
  constexpr double kLastingDecay = 2;
  const Forcing& forcing = setup.forcing;
  const Relaxation& relaxation = implicit_part(*setup.model, forcing);
  if (relaxation.relaxed.size() < 2 || !(forcing.relaxes() || forcing.stiff) ||
      (forcing.stiff && !forcing.coefficients.empty()))
    return {0, 0};
  const StateBuffer states = some_states(*setup.model, sample.all());
  const double dt = std::ldexp(setup.clock().dt(), -static_cast<int>(finest_level));
  Extrema frequencies;
  double unresolved = 0;
  for (const double eps : {forcing.eps_range.min, forcing.eps_range.max}) {
    std::vector scales(forcing.relaxes() ? setup.model->relaxed_count() : 0, eps > 0 ? 1 / eps : 0);
    scales.resize(relaxation.change_count, 1);
    for (Index c = 0; c < states.cells(); ++c) {
      for (const std::complex<double> rate :
           relaxation_spectrum(relaxation, states.cell(c), scales)) {
        const double frequency = rate.imag();
        if (!(frequency > kStableSlope * std::abs(rate.real()))) continue;
        frequencies.include(&frequency, 1);
        if (frequency * dt > kResolvedAngle &&
            rate.real() * setup.problem.duration() < kLastingDecay)
          unresolved = std::max(unresolved, frequency);
      }
    }
  }
  if (unresolved > 0 && moves_within(setup, states, 1 / unresolved)) {
    setup.derived.warnings.push_back(concat(
        "the data oscillate under R or S with a period of ",
        rounded_text(2 * std::numbers::pi / unresolved, 3),
        ", which the step does not resolve, so the result is only their mean; -scheme ap3 -ts_dt ",
        rounded_text(kResolvedAngle / 10 / unresolved, 2), " would follow them"));
  }
  return frequencies.max > 0 ? frequencies : Extrema{0, 0};
}

}  // namespace aprelax
