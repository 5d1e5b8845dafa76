#pragma once

#include "problem/problem.hpp"
#include "schemes/step_control.hpp"
#include "setup/derived.hpp"

namespace aprelax {

/// Holds a problem with nothing left open: one run on one mesh.
struct Setup {
  Problem problem;
  Derived derived;

  // The rest is built from those two.
  ModelPtr model;
  Forcing forcing;
  ProfilePtr initial;
  /// It gives the initial variables where the fields do not determine them, and is else null.
  ProfilePtr distribution;

  /// It gives the model's coefficients, and is null if there are none.
  ProfilePtr coefficients;

  /// Builds the model for the speed bound that has been derived.
  void install();
  /// Builds the forcing for the mesh and for steps of this length.
  void install_forcing(double dt);
  /// Writes the initial cell averages, of the fields and of the variables.
  void initial_state(Range cells, Rows fields, Rows variables) const;
  /// Returns the variables that each end inherits from -initial_file, if any.
  [[nodiscard]] std::array<State, 2> held_variables() const;
  /// Writes the equilibrium of each relaxed field for the outputs, or NaN where there is none.
  void equilibrium(States fields, Rows out) const;

  [[nodiscard]] const Grid& grid() const { return problem.grid; }
  [[nodiscard]] Centres centres(Range cells) const { return {grid(), cells, model->uses_x}; }
  [[nodiscard]] const Clock& clock() const { return derived.clock; }
  [[nodiscard]] double eps() const { return problem.solved_eps(); }
  [[nodiscard]] double beta() const { return derived.beta.value; }
  [[nodiscard]] bool uses_beta() const {
    return problem.scheme.uses_beta && !derived.relaxes_implicitly;
  }
  /// Returns the rate of a source that the step must follow.
  [[nodiscard]] double explicit_rate() const {
    return derived.solves_source ? 0 : derived.source_rate;
  }
  [[nodiscard]] double largest_speed() const;
  /// They have no admissible set yet, since that depends on the cell averages.
  [[nodiscard]] Equations equations() const;
  [[nodiscard]] Index state_rows() const { return problem.scheme.rows(*model, forcing); }
  /// The scheme's history starts at `first_step`.
  [[nodiscard]] StepControl step_control(Index first_step) const;

  /// Returns null for a model whose speeds are its own.
  [[nodiscard]] const SpeedBound* bound() const {
    return problem.model.speed_bound ? &*problem.model.speed_bound : nullptr;
  }
  /// Returns that bound if it is one on the speeds of the equilibrium, as a relaxed flux has.
  [[nodiscard]] const SpeedBound* subcharacteristic_bound() const {
    const bool is_measured = bound() != nullptr && bound()->measure != nullptr;
    return is_measured && model->has_linear_flux() ? bound() : nullptr;
  }
  [[nodiscard]] bool is_extended() const {
    return clock().first > 0 || !derived.kept_times.empty();
  }
  [[nodiscard]] bool follows_solution() const { return derived.mean_speed > 0; }
  /// Returns how many steps a unit of time needs, where the fastest wave has this speed.
  [[nodiscard]] double steps_per_time(double speed) const;
  /// The run stops at -ts_max_steps, or at the final time. With a fixed step, that is the clock's.
  [[nodiscard]] Index last_step() const {
    const Index most = problem.max_steps.value_or(kMostSteps);
    return follows_solution() ? most : std::min(clock().steps, most);
  }
  [[nodiscard]] Index expected_steps() const { return std::min(clock().steps, last_step()); }
  [[nodiscard]] double courant_number() const {
    return follows_solution() ? derived.cfl.value : largest_speed() * clock().dt() / grid().dx();
  }
};

/// Derives all that the problem leaves open, alike on any ranks. The bounds serve the problem's
/// mesh and its refinements up to `finest_level`.
Setup resolve(const Problem& problem, Index finest_level = 0);

/// Takes what an earlier job derived, and neither looks at the data nor runs a pilot. A bound that
/// the problem gives is kept, so that the caller can find a contradiction.
Setup restore(const Problem& problem, Derived derived);

/// Returns the set-up with these cells and steps. A step that follows the solution is shortened in
/// proportion, and keeps its CFL number unless the mesh stays the same.
Setup with_mesh(Setup setup, double cells, double steps);
/// Does so with 2^level times the cells and the steps.
Setup refine(const Setup& setup, Index level);

/// Returns the problem's options with the values that were derived, or that a study varies.
StoredOptions resolved_options(const Setup& setup);

}  // namespace aprelax
