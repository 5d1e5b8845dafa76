#pragma once

#include <vector>

#include "mesh/grid.hpp"
#include "model/model.hpp"

namespace aprelax {

/// The ranges of some states.
struct StateRanges {
  std::vector<Extrema> fields;
  /// Of the characteristic variables, in the states and in their equilibria.
  std::vector<Extrema> variables;
  std::vector<Extrema> relaxed_variables;

  void include(const Model& model, Rows field_rows, Index cells);
};

/// Bounds on each characteristic variable that the equations keep. Transport keeps any such box,
/// and relaxation keeps one that holds the equilibria of its states.
struct InvariantBox {
  /// Infinite where there is no bound. Empty if there are none.
  std::vector<Extrema> bounds;
  /// The size of the variables.
  double scale = 0;
};

/// The box that keeps a single conserved field in the narrowest range, or a positive field
/// positive, for data in these ranges.
InvariantBox find_invariant_box(const Model& model, const StateRanges& data, double eps,
                                Boundaries boundaries);

}  // namespace aprelax
