#pragma once

#include <span>
#include <vector>

#include "schemes/invariant_box.hpp"
#include "schemes/tile.hpp"

namespace aprelax {

/// What a sweep is about to add to one characteristic variable.
struct PendingSweep {
  /// The total flux at each cell's left face, or null for a variable at rest.
  double* totals = nullptr;
  /// The sweep's signed Courant number.
  double courant = 0;
  /// The most that a total differs from the first-order upwind flux.
  double largest_excess = 0;
  /// Holds the variable's valid cells.
  Extrema range;
};

/// Keeps a sweep within an invariant box, as in flux-corrected transport. First-order upwinding
/// stays within it, so the explicit collisions, and then each face's flux beyond that, are cut back
/// as far as a cell needs. Elsewhere nothing changes by a bit.
class BoxLimiter {
 public:
  BoxLimiter(ModelPtr model, InvariantBox box);

  /// Rows of a tile that `limit` works in.
  static Index work_rows(const ModelTraits& model) { return 2 * Index{model.field_count()} + 1; }

  /// `collisions` has a row per relaxed field, whose largest magnitudes are given. This is a
  /// stencil of radius 1 on the tile.
  void limit(Tile& tile, std::span<const PendingSweep> pending, Rows collisions,
             std::span<const double> largest_collisions, Rows work) const;

  /// Moves what rounding has put outside the box onto its edge.
  void trim(Rows f, std::span<const PendingSweep> done, Index cells) const;

 private:
  [[nodiscard]] bool has_room(const Tile& tile, std::span<const PendingSweep> pending,
                              std::span<const double> largest_collisions) const;
  void limit_wall(Index face, Index cell, const Tile& tile, std::span<const PendingSweep> pending,
                  Rows shares) const;

  ModelPtr model_;
  InvariantBox box_;
  /// What rounding alone can add to a variable that sits on its bound.
  double noise_ = 0;
};

}  // namespace aprelax
