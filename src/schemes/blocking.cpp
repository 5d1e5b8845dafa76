#include "schemes/blocking.hpp"

#include <unistd.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "support/rows.hpp"

namespace aprelax {

Index cache_bytes() {
  constexpr Index kUsual = Index{32} * 1024;
#ifdef _SC_LEVEL1_DCACHE_SIZE
  const Index reported = sysconf(_SC_LEVEL1_DCACHE_SIZE);
  if (reported > 0) return reported;
#endif
  return kUsual;
}

Blocking choose_blocking(Index cache_bytes, const SchemeKind& kind, const ModelTraits& model,
                         Index share, Index cells, std::optional<Index> most_steps) {
  constexpr Index kDeepest = 1024;
  const Index reach = kind.reach;
  // With the rows that a step works in.
  const Index work = kind.span > 1 || !model.has_fused_step ? 6 : kind.cost > 1 ? 1 : 0;
  const Index cell_bytes =
      (kind.rows(model, {}) + work * model.variable_count()) * Index{sizeof(double)};
  Index width = cache_bytes * 7 / 8 / cell_bytes;
  // A scheme of many rows does better with a wide tile in the second-level cache.
  if (width < 512) width = std::clamp<Index>(16 * cache_bytes / cell_bytes, 256, 2048);
  if (share == cells && cells <= width && (!most_steps || cells < reach)) {
    return {.steps = 128, .tile_cells = cells, .ghosts = reach, .one_tile = true};
  }
  // A block of k steps recomputes k reach cells per tile and step. It streams the state once, and
  // pays once for an exchange, which is worth some thousands of the cheapest cell updates.
  const auto balanced = static_cast<Index>(std::sqrt((4096 / kind.cost + share) / reach));
  const auto tuned =
      static_cast<Index>(std::bit_floor<std::uint64_t>(std::min(width / (16 * reach), balanced)));
  // Ghosts come from the next rank only.
  const Index steps =
      std::max<Index>(1, std::min({most_steps.value_or(tuned), kDeepest, share / reach}));
  const Index ghosts = steps * reach;
  return {.steps = steps,
          .tile_cells = round_up(std::max(width - 2 * ghosts, 4 * ghosts), kMaxLanes),
          .ghosts = ghosts};
}

}  // namespace aprelax
