#include "setup/setup.hpp"

#include "problem/forcing_formulas.hpp"

namespace aprelax {

void Setup::install() {
  if (problem.model.install) return problem.model.install(*this);
  // The bound on the speeds of a nonlinear flux sets only the step, and is no part of the model.
  if (subcharacteristic_bound() != nullptr)
    model = problem.model.build(derived.speed_bound.value, eps());
}

void Setup::install_forcing(double dt) {
  forcing = make_forcing(problem, model, grid().dx(), dt, derived.solves_source);
  forcing.copies_edge = derived.copies_edge;
}

void Setup::initial_state(Range cells, Rows fields, Rows variables) const {
  if (distribution) {
    distribution->cell_averages(grid(), cells, variables);
    multiply_rows(model->variables.to_fields, variables, fields, cells.size());
  } else {
    initial->cell_averages(grid(), cells, fields);
    multiply_rows(model->variables.from_fields, fields, variables, cells.size());
  }
}

std::array<State, 2> Setup::held_variables() const {
  std::array<State, 2> variables;
  for (const int end : {0, 1}) {
    const HeldState& held = problem.initial.held.at(end);
    if (!derived.inherits_held_states || held.fields.empty()) continue;
    const bool fits = !held.distribution.empty() && held.velocities == model->outputs.velocities;
    variables.at(end) = fits ? held.distribution : model->variables.of_state(held.fields);
  }
  return variables;
}

void Setup::equilibrium(States fields, Rows out) const {
  if (!derived.lacks_equilibria) return model->relaxation->equilibrium(fields, out);
  for (int j = 0; j < model->relaxed_count(); ++j) std::fill_n(out[j], fields.count, NAN);
}

double Setup::largest_speed() const {
  const std::vector<double>& speeds = model->transport->speeds;
  if (speeds.empty()) return derived.speed_bound.value;
  return std::max(-std::ranges::min(speeds), std::ranges::max(speeds));
}

Equations Setup::equations() const {
  return {.model = model,
          .forcing = forcing,
          .grid = grid(),
          .periodic = problem.boundaries.periodic(),
          .scales = derived.ranges.scales(*model, grid()),
          .inflections = derived.inflections};
}

StepControl Setup::step_control(Index first_step) const {
  const SchemeKind& kind = problem.scheme;
  // A lower CFL number than the default is watched as closely as that is.
  const double share = follows_solution() ? std::min(1.0, derived.cfl.value / kind.default_cfl) : 1;
  return {{kind.order, kind.has_history, clock().dt(), derived.layer, {first_step, clock().steps}},
          clock().dt(),
          share * kind.largest_cfl * grid().dx()};
}

StoredOptions resolved_options(const Setup& setup) {
  StoredOptions options = setup.problem.options;
  // A stored bound would fix the step.
  if (const SpeedBound* bound = setup.bound(); bound != nullptr && !setup.follows_solution())
    options[bound->option->name] = exact_text(setup.derived.speed_bound.value);
  options["-eps"] = exact_text(setup.problem.eps);
  // A stored beta would ask for the paper's step.
  if (!setup.derived.relaxes_implicitly || setup.problem.beta)
    options["-beta"] = exact_text(setup.beta());
  options["-cfl"] = exact_text(setup.derived.cfl.value);
  options["-da_grid_x"] = to_text(setup.grid().cells);
  return options;
}

}  // namespace aprelax
