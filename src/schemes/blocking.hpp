#pragma once

#include <optional>

#include "schemes/scheme.hpp"

namespace aprelax {

/// The shape of the space-time blocks. It affects speed only.
struct Blocking {
  /// Steps per ghost exchange.
  Index steps = 1;
  /// Cells that a tile delivers; it holds `ghosts` more on either side.
  Index tile_cells = 1;
  Index ghosts = 1;
  /// One tile holds the whole mesh, so a block needs no ghosts and no exchange.
  bool one_tile = false;
};

/// Bytes of first-level data cache per core.
Index cache_bytes();

/// Where the smallest rank has `share` of all `cells`. `most_steps` is the user's -block_steps.
Blocking choose_blocking(Index cache_bytes, const SchemeKind& kind, const ModelTraits& model,
                         Index share, Index cells, std::optional<Index> most_steps);

}  // namespace aprelax
