#pragma once

#include <optional>

#include "support/index.hpp"

namespace aprelax {

/// The shape of the space-time blocks. It affects speed only.
struct Blocking {
  /// Steps per ghost exchange.
  Index steps = 1;
  /// Cells that a tile delivers; it holds `ghosts` more on either side.
  Index tile_cells = 1;
  Index ghosts = 1;
};

/// Bytes of first-level data cache per core.
Index cache_bytes();

/// For a scheme that works on `rows` values per cell and reaches `reach` cells per step, where the
/// smallest rank has `share` cells. `most_steps` is the user's -block_steps.
Blocking choose_blocking(Index cache_bytes, Index rows, Index reach, Index share,
                         std::optional<Index> most_steps);

}  // namespace aprelax
