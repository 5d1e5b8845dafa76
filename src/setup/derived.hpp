#pragma once

#include "equations/model.hpp"
#include "io/notes.hpp"
#include "schemes/step_control.hpp"
#include "schemes/sweep_plan.hpp"

namespace aprelax {

/// Says where a value came from. A value `by_default` is the same for all data.
enum class Origin { given, by_default, data, pilot };

struct Chosen {
  double value = 1;
  Origin origin = Origin::by_default;
};

/// Holds all that the set-up derives from a problem. It is plain data, which every checkpoint and
/// output file stores. A job that is resumed takes it from there, so it does not depend on the
/// defaults or the pilot run of a later version.
struct Derived {
  /// It is a, the largest wave speed, or the end of a velocity grid.
  Chosen speed_bound;
  Chosen beta;
  Chosen cfl;
  /// It is about the largest eigenvalue of dS/dU.
  double source_rate = 0;
  /// The source is solved together with R, so its rate does not set the step.
  bool solves_source = false;
  /// No beta suits the problem, so ap1 takes backward Euler.
  bool relaxes_implicitly = false;
  /// Most states of the data come to no rest, so the outputs do not look for an equilibrium.
  bool lacks_equilibria = false;
  /// Where the step follows the solution, the fastest wave has about this mean speed, and the
  /// clock is only an estimate. It is 0 where the step is fixed.
  double mean_speed = 0;
  /// A job that has been extended has a clock that starts where that happened.
  Clock clock;
  /// Its output keeps the snapshots that the shorter jobs took at these times.
  std::vector<double> kept_times;
  /// A fixed end holds what it held in the run of -initial_file, as it did not in earlier versions.
  bool inherits_held_states = false;
  /// A family's `install` may need further numbers.
  std::vector<double> family_values;
  /// This becomes Forcing::copies_edge.
  std::array<bool, 2> copies_edge{};

  /// The schemes of high order must know these things of the data, on any mesh.
  StateRanges ranges;
  Inflections inflections;
  InitialLayer layer;

  /// The family found these out about its model. Each is a label, a space, and a line of text.
  std::vector<std::string> findings;
  std::vector<std::string> warnings;
  /// One of those says that the speed bound or the rates are unsound, which the run need not
  /// repeat.
  bool warned_of_speed = false;

  /// Numbers come back exactly. Every name starts with the `prefix`.
  void write(Notes& notes, const std::string& prefix) const;
  /// Returns nothing if the notes have none under this prefix.
  static std::optional<Derived> read(const Notes& notes, const std::string& prefix);
  /// Returns the notes of all that affects the result. They leave out the origins and the messages,
  /// so a run that is repeated from its stored options writes the same file.
  [[nodiscard]] std::string text() const;
};

}  // namespace aprelax
