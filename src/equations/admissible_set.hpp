#pragma once

#include <memory>

#include "support/interface.hpp"
#include "tiles/tile.hpp"

namespace aprelax {

/// Holds what a step of high order is about to add to a tile. Rows are numbered as its cells are.
struct PendingUpdate {
  struct Term {
    double* high = nullptr;
    /// The first-order scheme would take low_scale x low, or 0 where that row is null.
    const double* low = nullptr;
    double low_scale = 0;
    /// The two differ by at most this much. Their difference is the antidiffusive part.
    double largest_excess = 0;
  };

  /// Each passes the cells' left faces. That of a variable at rest has no rows.
  std::vector<Term> fluxes;

  /// Where a product makes the flux that enters a cell another one, this has its rows.
  std::vector<Term> entering;
  /// These act within a cell: the explicit part of the relaxation, and then the sources.
  std::vector<Term> locals;
  /// This matrix maps the local terms to the variables.
  SparseMatrix weights;
  /// If the set `needs_ranges`, these hold each variable's valid cells.
  std::vector<Extrema> ranges;
  /// These are the speeds of TileFluxes, and the x of the cells as in States.
  Rows speeds;
  const double* x = nullptr;

  [[nodiscard]] bool has_product(Index variable) const {
    return !entering.empty() && entering[variable].high != nullptr;
  }
  /// A quantity is steep where it grows by this ratio in one cell, which no resolved wave does.
  double steep_ratio = 1.2;
  /// The speeds there may pass those around them by this share of their range.
  double speed_slack = 0.02;
};

/// Tells where an update may leave the set. Limiting would change no bit elsewhere, so results do
/// not depend on the tiles.
struct Trouble {
  std::vector<Index> variables;
  std::vector<Range> cells;
  /// Every cell stays so far inside the set that it needs no trimming and no check.
  bool is_clear = false;
};

/// Poses the question of how much of a `change` the cells of the `base` state can bear.
struct Trial {
  const Tile& tile;
  const PendingUpdate& update;
  const std::vector<Index>& variables;
  Range cells;
  Rows base;
  Rows change;

  /// If the change is a flux, this is the one that leaves the cell on the left of each face.
  Rows leaving = change;
};

/// This operator stands for a convex set of states, which the first-order scheme does not leave.
/// It says how far a state may move toward another.
class AdmissibleSet : public Interface {
 public:
  bool needs_ranges = false;
  /// It is false where the implicit relaxation repairs what the explicit part does to the bounds.
  bool limits_local_terms = true;
  /// All variables must keep the same share at a face.
  bool couples_variables = false;
  /// Values from limited slopes lie in the set whenever the cell averages do.
  bool holds_limited_slopes = false;

  virtual void find_trouble(const Tile& tile, const PendingUpdate& update,
                            Trouble& trouble) const = 0;
  /// Lowers each cell's share of a change within the cell. Returns false only if it lowers none.
  virtual bool share_change(const Trial& trial, double* shares) const = 0;
  /// Does the same for a change that is a flux, at each cell's left and right face. The shares have
  /// a row for each variable.
  virtual bool share_fluxes(const Trial& trial, Rows left, Rows right) const = 0;
  /// Moves back into the set what rounding alone has left outside it.
  virtual void trim(const Tile& /*tile*/, const PendingUpdate& /*update*/) const {}
};

using AdmissibleSetPtr = std::shared_ptr<const AdmissibleSet>;

}  // namespace aprelax
