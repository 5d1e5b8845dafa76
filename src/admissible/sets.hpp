#pragma once

#include "equations/model.hpp"

namespace aprelax {

/// Bounds each variable by itself.
struct Box {
  /// A bound may be infinite. There may be none at all.
  std::vector<Extrema> bounds;
  /// Each variable is of this size.
  std::vector<double> scales = std::vector<double>(bounds.size());
  /// A variable may pass a bound of 0 by the rounding of its scale, and is then trimmed. Otherwise
  /// one that is dying out would cut the terms of all others for ever.
  bool forgives_traces = false;
};

/// Unless it `limits_local_terms`, the set leaves those to the implicit relaxation.
AdmissibleSetPtr make_box_set(Box box, bool limits_local_terms = true);

/// Returns the set of states whose positive quantities are so, which must be convex. Where such a
/// quantity is steep, the set also keeps varying wave speeds within those around them.
AdmissibleSetPtr make_positive_set(const Model& model);

/// Returns -1 for each variable that starts at or above 0 and that relaxation keeps so, else 0.
std::vector<double> kept_signs(const Model& model, const std::vector<Extrema>& ranges,
                               const std::vector<double>& scales);

struct InvariantBox {
  Box box;
  /// The bounds keep all of the model's positive quantities so.
  bool keeps_positives = false;
};

/// Returns the box that keeps a single conserved quantity in the narrowest range, and the positive
/// ones positive, for data in these ranges. Inflow leaves only the signs of concentrations, and
/// sources and a dependence on x leave no bounds.
InvariantBox find_invariant_box(const Model& model, const StateRanges& data, const Forcing& forcing,
                                Boundaries boundaries);

/// Returns that box if it keeps the positive quantities, and else the set in which they are so.
AdmissibleSetPtr invariant_set(const Model& model, const StateRanges& data, const Forcing& forcing,
                               Boundaries boundaries);

}  // namespace aprelax
