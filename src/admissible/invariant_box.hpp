#pragma once

#include "admissible/box_set.hpp"
#include "equations/model.hpp"

namespace aprelax {

struct InvariantBox {
  Box box;
  /// The bounds keep all of the model's positive quantities so.
  bool keeps_positives = false;
};

/// Returns the box that keeps a single conserved quantity in the narrowest range, and the positive
/// ones positive, for data in these ranges. Sources, inflow and a dependence on x leave no bounds.
InvariantBox find_invariant_box(const Model& model, const StateRanges& data, const Forcing& forcing,
                                Boundaries boundaries);

/// Returns that box if it keeps the positive quantities, and else the set in which they are so.
AdmissibleSetPtr invariant_set(const Model& model, const StateRanges& data, const Forcing& forcing,
                               Boundaries boundaries);

}  // namespace aprelax
