#pragma once

#include <vector>

#include "equations/forcing.hpp"
#include "equations/model.hpp"
#include "mesh/grid.hpp"

namespace aprelax {

/// The ranges of some states.
struct StateRanges {
  std::vector<Extrema> conserved;
  /// Of the characteristic variables, in the states and in their equilibria.
  std::vector<Extrema> variables;
  std::vector<Extrema> relaxed_variables;

  void include(const Model& model, Rows field_rows, Index cells);
  /// The size of the variables.
  [[nodiscard]] double scale() const;
  /// That of a single conserved quantity.
  [[nodiscard]] Extrema of_u() const { return conserved.empty() ? Extrema{} : conserved[0]; }
};

/// Bounds on each characteristic variable that the equations keep. Transport keeps any such box,
/// and relaxation keeps one that holds the equilibria of its states.
struct InvariantBox {
  /// Infinite where there is no bound. Empty if there are none.
  std::vector<Extrema> bounds;
  /// The size of the variables.
  double scale = 0;
  /// Whether the bounds keep all of the model's positive quantities so.
  bool keeps_positives = false;
  /// The implicit part of the collisions mends what their explicit part does to the bounds, so only
  /// the fluxes are limited.
  bool spares_collisions = false;
};

/// The box that keeps a single conserved quantity in the narrowest range, and the positive ones
/// positive, for data in these ranges. Sources and inflow leave no bounds. That of a kinetic model
/// is f >= 0.
InvariantBox find_invariant_box(const Model& model, const StateRanges& data, const Forcing& forcing,
                                Boundaries boundaries);

}  // namespace aprelax
