#pragma once

#include "io/notes.hpp"
#include "setup/setup.hpp"

namespace aprelax {

/// Chooses the clock of a run. One that follows the solution gets a new clock for each epoch, and
/// wherever a step fails. Its choices depend on the solution alone, so all ranks make the same.
class Pace {
 public:
  /// The set-up must outlive it.
  explicit Pace(const Setup& setup);

  /// Unless the run has reached its final time, the clock holds the next step.
  [[nodiscard]] const Clock& clock() const { return clock_; }
  /// Returns how many steps the run will have taken at its final time, if the present one lasts.
  [[nodiscard]] Index expected_steps() const;

  /// Begins the next epoch, after a step whose fastest wave had this speed.
  void go_on(double speed);
  /// Shortens the step after `step`, which a wave of this speed or else something unknown has
  /// ended. Returns false if no shorter step is worth trying.
  [[nodiscard]] bool shorten(Index step, std::optional<double> speed);

  void save(Notes& notes) const;
  void restore(const Notes& notes);

 private:
  [[nodiscard]] double step_for(double speed) const;
  [[nodiscard]] double shortest_step(Index step) const;
  [[nodiscard]] Index shortest_epoch() const;
  void begin_epoch(Index step);

  const Setup& setup_;
  Clock clock_;
  /// The waves last asked for the first step, and the epoch takes the second.
  double wanted_ = 0;
  double dt_ = 0;
  Index epoch_ = 0;
  Index last_failure_ = -1;
};

}  // namespace aprelax
