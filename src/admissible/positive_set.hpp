#pragma once

#include "equations/model.hpp"

namespace aprelax {

/// Returns the set of states whose positive quantities are so, which must be convex. Where such a
/// quantity is steep, the set also keeps varying wave speeds within those around them.
AdmissibleSetPtr make_positive_set(const Model& model);

}  // namespace aprelax
