#pragma once

#include <memory>
#include <optional>

#include "equations/model.hpp"

namespace aprelax {

/// The formula of a multistep scheme spans at most this many sweeps.
inline constexpr int kLongestSpan = 4;

/// Describes one sweep over the mesh, which is a time step or a part of an early one.
struct Step {
  double time = 0;
  double dt = 0;
  /// A wave of this speed reaches the scheme's largest CFL number.
  double fastest_wave = INFINITY;

  /// A multistep scheme keeps its history per `unit` of time. `lengths` holds dt and the sweeps
  /// before it in that unit, and the formula spans `order` of them.
  double unit = 0;
  std::array<double, kLongestSpan> lengths{};
  int order = 1;
  /// A sweep of no length only relaxes the data, for this time.
  double jump = INFINITY;
  /// This becomes ImplicitStep::path_tolerance.
  double path_tolerance = 0;

  /// Returns this sweep for cells that a pulse hits, whose path must be followed.
  [[nodiscard]] Step following() const {
    constexpr double kPulseTolerance = 1e-6;
    Step step = *this;
    step.path_tolerance = kPulseTolerance;
    return step;
  }

  /// Returns this sweep, for a forcing that is wanted at a time within it.
  [[nodiscard]] Moment moment(double at) const {
    // The sweep just after a pulse still holds the answer to it, so that one must be gone too.
    double history = order > 1 ? time - unit : time;
    for (int back = 1; back < order; ++back) history -= lengths[back] * unit;
    return {at, time, time + dt, history, std::max(unit, dt)};
  }
};

/// A scheme composes a model's operators. A cell's result must not depend on its place in the tile.
class Scheme : public Interface {
 public:
  /// Returns false if one of the model's positive quantities may have reached zero.
  [[nodiscard]] virtual bool step(Tile& tile, const Step& step) const = 0;
  /// Returns where in a tile a row of the state now lies.
  [[nodiscard]] virtual Index place_of(Index row, const Tile& /*tile*/) const { return row; }
};

}  // namespace aprelax
