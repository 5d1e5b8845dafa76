#pragma once

#include <optional>

#include "equations/breakdown.hpp"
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

/// Holds the ends of the domain as a rank sees them, in cells from its own first.
struct DomainEnds {
  Range cells;
  DomainEnd left;
  DomainEnd right;
};

/// A periodic domain has no ends. `initial` writes the variables and coefficients that a cell
/// starts with. A fixed end holds those of its edge cell, unless it has `held` ones. The model must
/// outlive the result.
std::optional<DomainEnds> domain_ends(const Model& model, const Forcing& forcing,
                                      Boundaries boundaries, Range cells,
                                      const std::function<void(Index cell, Rows out)>& initial,
                                      const std::array<std::vector<double>, 2>& held);

/// Takes several sweeps on a rank's cells, one cache-sized tile after another.
class TileSweep {
 public:
  /// The rank's cells begin at `first_cell` of the mesh.
  TileSweep(const Equations& equations, const SchemeKind& kind, const Blocking& blocking,
            Index first_cell, std::optional<DomainEnds> ends);

  /// Takes these sweeps on `cells` of `state`, which needs ghosts for all of them, and puts the
  /// result in `out`, counted from cells.begin. That may be the same memory. Returns the first
  /// breakdown, whose step is the sweep's place in the list.
  std::optional<Breakdown> advance(const Scheme& scheme, Rows state, Range cells,
                                   std::span<const Step> sweeps, Rows out);

  /// Returns the largest speed in the last of those sweeps, if the speeds vary.
  [[nodiscard]] double fastest() const { return fastest_; }

 private:
  std::optional<Breakdown> advance_range(const Scheme& scheme, Rows state, Range cells,
                                         std::span<const Step> sweeps, Rows out);
  /// Leaves out the uniform stretches that nothing reaches from so far away.
  [[nodiscard]] std::vector<Range> changing_ranges(Rows state, Range cells, Index ghosts) const;
  [[nodiscard]] Index ghosts_for(Range cells, Index sweeps) const;
  Tile load(Rows state, Range cells, Index ghosts);
  void store(const Scheme& scheme, const Tile& tile, Rows out, Index cells) const;
  std::optional<Breakdown> replay(const Scheme& scheme, Rows state, Range cells,
                                  std::span<const Step> sweeps);

  ModelPtr model_;
  Grid grid_;
  Index state_rows_;
  Index reach_;
  Index tile_cells_;
  bool one_tile_;
  /// A step leaves a uniform stretch as it is, once the first step has cleaned up its zeros.
  bool keeps_uniform_;
  double first_time_ = HUGE_VAL;
  double fastest_ = 0;
  Index first_cell_;
  Index margin_;
  std::optional<DomainEnds> ends_;
  RowBuffer tile_;
  /// The next tile's left ghosts are saved here before this tile's result overwrites them.
  RowBuffer left_ghosts_;
};

}  // namespace aprelax
