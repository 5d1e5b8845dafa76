#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "mesh/ghost_exchange.hpp"
#include "problem/setup.hpp"
#include "schemes/tile_sweep.hpp"

namespace aprelax {

/// Moves a rank's state through time. The state's first rows are the characteristic variables.
/// Calls are collective. A breakdown is returned, with its cell counted from the rank's first.
class Stepper {
 public:
  /// Gives the characteristic variables in at most kBatchCells of the rank's cells.
  using Preview = std::function<std::optional<Breakdown>(Range cells, Rows out)>;

  Stepper() = default;
  virtual ~Stepper() = default;
  Stepper(const Stepper&) = delete;
  Stepper& operator=(const Stepper&) = delete;

  /// Shows it the initial state.
  virtual void begin(Rows /*state*/) {}
  /// A multistep scheme's history starts at this step instead of 0.
  virtual void start_history(Index /*step*/) {}
  virtual std::optional<Breakdown> advance(Rows state, Range steps) = 0;
  /// The state after `step` steps and one more of the shorter `dt`, which is not kept.
  virtual Preview preview(Rows state, Index step, double dt) = 0;
};

/// What a stepper works with. It must outlive the stepper.
struct Surroundings {
  const Setup& setup;
  const Partition& partition;
  const Blocking& blocking;
  const GhostExchange& exchange;
  std::optional<DomainEnds> ends;
};

std::unique_ptr<Stepper> make_stepper(const Surroundings& surroundings);

}  // namespace aprelax
