#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "mesh/ghost_exchange.hpp"
#include "schemes/tile_sweep.hpp"
#include "setup/setup.hpp"

namespace aprelax {

/// Moves a rank's state through time. The state's first rows are the variables.
/// All ranks make each call. A breakdown is returned, with its cell counted from the rank's first.
class Stepper : public Interface {
 public:
  /// Gives the variables in at most kBatchCells of the rank's cells. A breakdown's step is unset.
  using Preview = std::function<std::optional<Breakdown>(Range cells, Rows out)>;

  /// Shows it the initial state.
  virtual void begin(Rows /*state*/) {}
  /// A multistep scheme's history starts at this step instead of 0.
  virtual void start_history(Index /*step*/) {}
  virtual std::optional<Breakdown> advance(Rows state, Range steps) = 0;
  /// Returns the speed of this rank's fastest wave in the last of those steps, if the speeds vary.
  [[nodiscard]] virtual double fastest() const { return 0; }
  /// Gives the state after `step` steps and one more of the shorter `dt`, which is not kept.
  virtual Preview preview(Rows state, Index step, double dt) = 0;
  /// Returns the loads that `wall_load_names` lists, at a `time` in the step after `step`.
  virtual std::vector<double> wall_loads(Rows /*state*/, Index /*step*/, double /*time*/) {
    return {};
  }
};

/// Holds what a stepper works with, which must outlive the stepper.
struct Surroundings {
  const Setup& setup;
  /// It holds the steps that are being taken.
  const Clock& clock;
  const Partition& partition;
  const Blocking& blocking;
  const GhostExchange& exchange;
  std::optional<DomainEnds> ends;
};

std::unique_ptr<Stepper> make_stepper(const Surroundings& surroundings);

/// Returns the stepper of our own schemes, which exchanges ghosts once per block of sweeps.
std::unique_ptr<Stepper> make_block_stepper(const Surroundings& surroundings);

/// Wraps one of our own steppers in the monitors and views that the options ask for.
std::unique_ptr<Stepper> with_monitors(std::unique_ptr<Stepper> stepper,
                                       const Surroundings& around);

}  // namespace aprelax
