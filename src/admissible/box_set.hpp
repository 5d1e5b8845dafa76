#pragma once

#include "equations/admissible_set.hpp"

namespace aprelax {

/// Bounds each variable by itself.
struct Box {
  /// A bound may be infinite. There may be none at all.
  std::vector<Extrema> bounds;
  /// The variables are of this size.
  double scale = 0;
};

/// Unless it `limits_local_terms`, the set leaves those to the implicit relaxation.
AdmissibleSetPtr make_box_set(Box box, bool limits_local_terms = true);

}  // namespace aprelax
