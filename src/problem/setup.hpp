#pragma once

#include "equations/forcing.hpp"
#include "parallel/communicator.hpp"
#include "problem/data_survey.hpp"
#include "problem/problem.hpp"

namespace aprelax {

/// Equal steps up to the final time.
struct Clock {
  double end = 0;
  Index steps = 0;
  double start = 0;

  [[nodiscard]] double dt() const {
    return steps > 0 ? (end - start) / static_cast<double>(steps) : 0;
  }
  [[nodiscard]] double time(Index step) const {
    return step == steps ? end : start + static_cast<double>(step) * dt();
  }
};

/// A problem with nothing left open: one run on one mesh.
struct Setup {
  Problem problem;
  ModelPtr model;
  ProfilePtr initial;
  /// For a kinetic model: the initial variables, which its fields do not determine.
  ProfilePtr distribution;
  Forcing forcing;
  /// The value of bound().
  double speed_bound = 1;
  double beta = 1;
  /// About the largest eigenvalue of dS/dU.
  double source_rate = 0;
  double cfl = 0;
  Clock clock;
  DataSurvey survey;
  /// Whether a pilot run raised it above the value from the data.
  bool piloted_speed = false;
  bool piloted_beta = false;
  /// What the model's family found out about it, as labelled lines of the set-up.
  std::vector<std::pair<std::string, std::string>> findings;
  /// What is doubtful about the data, found before the run.
  std::vector<std::string> warnings;
  bool warned_of_speed = false;

  [[nodiscard]] const Grid& grid() const { return problem.grid; }
  [[nodiscard]] double eps() const { return problem.solved_eps(); }
  [[nodiscard]] Equations equations() const {
    return {model,
            forcing,
            grid(),
            problem.boundaries.periodic(),
            survey.inflections,
            {.bounds = {}, .scale = survey.ranges.scale()}};
  }
  [[nodiscard]] Index state_rows() const { return problem.scheme.rows(*model, forcing); }
  /// For a history that starts at this step.
  [[nodiscard]] SweepPlan sweep_plan(Index first_step) const {
    if (problem.scheme.span == 1) return {};
    return {problem.scheme.span, clock.dt(), survey.layer, {first_step, clock.steps}};
  }
  /// Null for a model whose speeds are its own.
  [[nodiscard]] const SpeedBound* bound() const {
    return problem.model.speed_bound ? &*problem.model.speed_bound : nullptr;
  }
  /// That bound, if it is one on the speeds of the equilibrium, as a relaxed flux has.
  [[nodiscard]] const SpeedBound* subcharacteristic_bound() const {
    return model->has_linear_flux() && !model->is_kinetic() ? bound() : nullptr;
  }
  /// Where the run stops: the clock's last step, or -ts_max_steps.
  [[nodiscard]] Index last_step() const {
    return std::min(clock.steps, problem.max_steps.value_or(clock.steps));
  }
  /// The largest speed times dt / dx.
  [[nodiscard]] double courant_number() const {
    return model->largest_speed() * clock.dt() / grid().dx();
  }
};

/// Derives the bounds and the time step, alike on any ranks. The bounds serve the problem's mesh
/// and its refinements up to `finest_level`.
Setup resolve(const Problem& problem, Index finest_level = 0);

/// 2^level times the cells and exactly 2^level times the steps.
Setup refine(Setup setup, Index level);

/// The problem's options with the values that were derived, or that a study varies.
StoredOptions resolved_options(const Setup& setup);

}  // namespace aprelax
