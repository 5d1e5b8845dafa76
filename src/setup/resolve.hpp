#pragma once

#include "setup/setup.hpp"

namespace aprelax {

/// Derives all that the problem leaves open, alike on any ranks. The bounds serve the problem's
/// mesh and its refinements up to `finest_level`.
Setup resolve(const Problem& problem, Index finest_level = 0);

/// Takes what an earlier job derived, and neither looks at the data nor runs a pilot. A bound that the
/// problem gives is kept, so that the caller can find a contradiction.
Setup restore(const Problem& problem, Derived derived);

}  // namespace aprelax
