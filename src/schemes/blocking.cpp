#include "schemes/tile_sweep.hpp"

#include <unistd.h>

#include <algorithm>
#include <bit>
#include <cmath>

namespace aprelax {
namespace {

/// A step that is not fused works in about this many further rows for each variable.
constexpr Index kWorkRows = 6;
/// A tile takes this many eighths of the first-level cache, and leaves the rest to the stack.
constexpr Index kEighthsOfCache = 7;
/// In a narrower tile the ghosts cost too much. It then takes the second-level cache, which is
/// about this many times as large, and a width within these bounds.
constexpr Index kNarrowestFirstLevelTile = 512;
constexpr Index kSecondLevelRatio = 16;
constexpr Range kSecondLevelWidths{256, 2048};
/// A ghost exchange takes as long as this many of the cheapest cell updates.
constexpr Index kExchangeCost = 4096;
/// The ghosts on one side take at most this fraction of a tile's width.
constexpr Index kWidthPerGhost = 16;
/// A deeper block gains nothing. Without an exchange, a block only has to hide the tile's copying.
constexpr Index kDeepestBlock = 1024;
constexpr Index kOneTileSteps = 128;

}  // namespace

Index cache_bytes() {
  // Most processors have this much, where the system does not say.
  constexpr Index kUsual = Index{32} * 1024;
#ifdef _SC_LEVEL1_DCACHE_SIZE
  const Index reported = sysconf(_SC_LEVEL1_DCACHE_SIZE);
  if (reported > 0) return reported;
#endif
  return kUsual;
}

Blocking choose_blocking(Index cache_bytes, const SchemeKind& kind, const Model& model, Index share,
                         Index cells, std::optional<Index> most_steps) {
  const Index reach = kind.reach;
  const Index work = kind.order > 1 || !model.fused_step ? kWorkRows : kind.cost > 1 ? 1 : 0;
  const Index cell_bytes =
      (kind.rows(model, {}) + work * model.variable_count() + model.fused_rows) *
      Index{sizeof(double)};
  Index width = cache_bytes * kEighthsOfCache / 8 / cell_bytes;
  if (width < kNarrowestFirstLevelTile)
    width = std::clamp(kSecondLevelRatio * cache_bytes / cell_bytes, kSecondLevelWidths.begin,
                       kSecondLevelWidths.end);
  if (share == cells && cells <= width && (!most_steps || cells < reach)) {
    return {.steps = kOneTileSteps, .tile_cells = cells, .ghosts = reach, .one_tile = true};
  }
  // A block of k steps recomputes k reach cells per tile and step. It streams the state once, and
  // pays once for an exchange.
  const auto balanced = static_cast<Index>(std::sqrt((kExchangeCost / kind.cost + share) / reach));
  const auto tuned = static_cast<Index>(
      std::bit_floor<std::uint64_t>(std::min(width / (kWidthPerGhost * reach), balanced)));
  // Ghosts come from the next rank only.
  const Index steps =
      std::max<Index>(1, std::min({most_steps.value_or(tuned), kDeepestBlock, share / reach}));
  const Index ghosts = steps * reach;
  return {.steps = steps,
          .tile_cells = round_up(std::max(width - 2 * ghosts, 4 * ghosts), kMaxLanes),
          .ghosts = ghosts};
}

}  // namespace aprelax
