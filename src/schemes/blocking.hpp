#pragma once

#include <optional>

#include "schemes/scheme_kinds.hpp"

namespace aprelax {

/// Gives the shape of the space-time blocks, which affects speed only.
struct Blocking {
  /// The ranks take this many sweeps per ghost exchange.
  Index steps = 1;
  /// A tile delivers this many cells, and holds `ghosts` more on either side.
  Index tile_cells = 1;
  Index ghosts = 1;
  /// One tile holds the whole mesh, so a block needs no ghosts and no exchange.
  bool one_tile = false;
};

/// Returns the size of a core's first-level data cache.
Index cache_bytes();

/// The smallest rank has `share` of all `cells`. `most_steps` is the user's -block_steps.
Blocking choose_blocking(Index cache_bytes, const SchemeKind& kind, const Model& model, Index share,
                         Index cells, std::optional<Index> most_steps);

}  // namespace aprelax
