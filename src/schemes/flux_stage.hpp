#pragma once

#include "schemes/cell_points.hpp"
#include "schemes/entropy_guard.hpp"

namespace aprelax {

/// Every scheme starts a step in this way: it fills the tile's ghosts, lets the entropy guard mark
/// cells, and asks the transport for its fluxes.
class FluxStage {
 public:
  /// The request need only say what kind of flux is wanted.
  FluxStage(const Equations& equations, const FluxRequest& request);

  /// It is a stencil on the tile. The result lasts until the next call.
  TileFluxes operator()(Tile& tile, double time) const;
  /// Returns the entropy guard's row for that call, or null.
  [[nodiscard]] const double* roughness() const { return request_.roughness; }
  [[nodiscard]] const TilePlaces& centres() const { return centres_; }
  /// Returns whether the positive quantities are so in the valid cells.
  [[nodiscard]] bool is_admissible(const Tile& tile) const {
    return positives_.holds(States{tile.rows, centres_.x(tile)}.part(tile.valid));
  }

 private:
  ModelPtr model_;
  std::vector<Inflection> inflections_;
  EntropyGuard guard_;
  PositivityTest positives_;
  TilePlaces centres_;
  TilePlaces faces_;
  mutable FluxRequest request_;
};

}  // namespace aprelax
