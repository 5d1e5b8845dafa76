#pragma once

#include <vector>

#include "equations/model.hpp"
#include "schemes/history.hpp"
#include "schemes/tile.hpp"

namespace aprelax {

/// Those of the changes of the relaxed fields, and then of the sources of these fields.
RowWeights local_weights(const ModelTraits& model, const std::vector<int>& sourced);

/// What a multistep sweep is about to add to a tile. Rows are numbered as its cells are.
struct PendingSweep {
  struct Term {
    double* totals = nullptr;
    /// The first-order scheme would take low_scale x low, or 0 where that is null.
    const double* low = nullptr;
    double low_scale = 0;
    /// The most that the two differ.
    double largest_excess = 0;
  };

  /// Through each cell's left face. A variable at rest has no totals.
  std::vector<Term> fluxes;
  /// The explicit part of each relaxed field's change, and then the sources.
  std::vector<Term> locals;
  RowWeights weights;
  /// With a box: these hold each variable's valid cells.
  std::vector<Extrema> ranges;
  /// For a nonlinear flux: the two bounds on each cell's speeds before the sweep.
  Rows speeds;
};

/// Cuts a sweep back toward the first-order one, as far as a cell needs to stay admissible.
/// Elsewhere it changes nothing by a bit.
class Limiter {
 public:
  Limiter() = default;
  virtual ~Limiter() = default;
  Limiter(const Limiter&) = delete;
  Limiter& operator=(const Limiter&) = delete;

  /// A stencil of radius 1 on the tile. Returns true only if the sweep leaves every cell
  /// well clear of the bounds, so that it needs no trimming and no check.
  [[nodiscard]] virtual bool limit(Tile& tile, const PendingSweep& sweep) const = 0;
  /// Mends what rounding alone has made inadmissible in the variables.
  virtual void trim(const Tile& /*tile*/, const PendingSweep& /*sweep*/) const {}
};

}  // namespace aprelax
