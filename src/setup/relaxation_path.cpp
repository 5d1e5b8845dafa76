// Where several nonlinear processes compete, the state that they leave depends on the path, and not
// only on the conserved quantities. An error made on that path never dies. So this follows
// U' = S - R / eps from the data, one decade of time after another, to see when the path moves.
#include <algorithm>
#include <cmath>

#include "schemes/implicit_stage.hpp"
#include "setup/linearisation.hpp"
#include "setup/stages.hpp"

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
  const bool has_one_end =
      relaxation.is_linear ||
      (relaxation.relaxed.size() < 2 && (relaxation.is_smooth || relaxation.has_known_equilibrium));
  return setup.forcing.stiff || (setup.forcing.relaxes() && !has_one_end);
}

Extrema measure_path(const Setup& setup, const DataSample& sample) {
  if (!depends_on_path(setup)) return {0, 0};
  const Model& model = *setup.model;
  const StateBuffer fields = states_to_try(model, sample.data(), kPathTries);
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
    const double size = range.magnitude();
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

}  // namespace aprelax
