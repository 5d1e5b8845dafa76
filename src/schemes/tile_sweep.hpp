#pragma once

#include <optional>

#include "schemes/blocking.hpp"
#include "schemes/breakdown.hpp"
#include "schemes/domain_ends.hpp"
#include "schemes/scheme.hpp"

namespace aprelax {

/// Takes several steps on a rank's cells, one cache-sized tile after another.
///
/// A tile starts with ghosts for all its steps and recomputes them as it goes, so each cell gets
/// the arithmetic of a plain step-by-step run.
class TileSweep {
 public:
  /// The rank's cells begin at `first_cell` of the mesh.
  TileSweep(const Equations& equations, const SchemeKind& kind, const Blocking& blocking,
            Index first_cell, std::optional<DomainEnds> ends);

  /// Takes these sweeps on `cells` of `state`, which needs ghosts for all of them, and puts the
  /// result in `out`, counted from cells.begin. That may be the same memory. Returns the first
  /// breakdown, with its sweep for a step.
  std::optional<Breakdown> advance(const Scheme& scheme, Rows state, Range cells, Range sweeps,
                                   Rows out);

 private:
  [[nodiscard]] Index ghosts_for(Range cells, Range sweeps) const;
  Tile load(Rows state, Range cells, Index ghosts);
  void store(const Scheme& scheme, const Tile& tile, Rows out, Index cells) const;
  std::optional<Breakdown> replay(const Scheme& scheme, Rows state, Range cells, Range sweeps);

  ModelPtr model_;
  /// Rows of the state.
  Index variables_;
  Index reach_;
  Index tile_cells_;
  bool one_tile_;
  Index first_cell_;
  Index margin_;
  std::optional<DomainEnds> ends_;
  RowBuffer tile_;
  /// The next tile's left ghosts, saved before this tile's result overwrites them.
  RowBuffer left_ghosts_;
};

}  // namespace aprelax
