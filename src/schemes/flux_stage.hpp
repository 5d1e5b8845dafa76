#pragma once

#include "schemes/cell_points.hpp"

namespace aprelax {

/// Marks the cells in which a single conserved quantity u is rough, if its flux is not convex. In a
/// system that needs caution, it marks those in which any variable is.
class EntropyGuard {
 public:
  static constexpr Index kRadius = 2;

  EntropyGuard(const Equations& equations, Reconstruction reconstruction);

  [[nodiscard]] bool is_needed() const { return !watched_.empty(); }
  /// Returns a weight from 0 to 1 for the valid cells and their two neighbours, or null if it would
  /// be 0 throughout.
  [[nodiscard]] const double* roughness(const Tile& tile) const;

 private:
  /// These are the weights of the variables in each quantity that it watches.
  std::vector<Matrix> watched_;
  /// The flux is convex or concave on this range, which holds the data. It may be empty.
  Extrema convex_{-HUGE_VAL, HUGE_VAL};
  std::vector<double> floors_;
  /// At 0, all that passes the floor is rough.
  double lenience_ = 1;
  Scratch rows_{2};
};

/// Puts the fluxes of a variable that has a product before the other terms of its update.
inline void list_both_fluxes(const double* entering, const double* leaving, double scale,
                             std::vector<ScaledRow>& terms) {
  terms.insert(terms.begin(), {{scale, entering}, {-scale, leaving + 1}});
}

/// Every scheme starts a step in this way: it fills the tile's ghosts, lets the entropy guard mark
/// cells, and asks the transport for its fluxes.
class FluxStage {
 public:
  /// The request need only say what kind of flux is wanted.
  FluxStage(const Equations& equations, const FluxRequest& request);

  /// It is a stencil on the tile. The result lasts until the next call.
  TileFluxes operator()(Tile& tile, const Moment& time, double mesh_ratio = 0) const;
  /// Returns the entropy guard's row for that call, or null.
  [[nodiscard]] const double* roughness() const { return request_.roughness; }
  [[nodiscard]] const PositivityTest& positives() const { return positives_; }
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
