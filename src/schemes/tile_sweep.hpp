#pragma once

#include <optional>

#include "equations/breakdown.hpp"
#include "schemes/blocking.hpp"
#include "schemes/domain_ends.hpp"

namespace aprelax {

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

 private:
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
  Index first_cell_;
  Index margin_;
  std::optional<DomainEnds> ends_;
  RowBuffer tile_;
  /// The next tile's left ghosts are saved here before this tile's result overwrites them.
  RowBuffer left_ghosts_;
};

}  // namespace aprelax
