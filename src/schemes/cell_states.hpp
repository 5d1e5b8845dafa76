#pragma once

#include <array>

#include "schemes/equations.hpp"
#include "schemes/tile.hpp"

// The states and places within a tile's cells. Rows are numbered as the tile's cells are, and a
// result lasts until the next call.
namespace aprelax {

/// The fields, and the positive quantities, of rows of variables.
class FieldView {
 public:
  explicit FieldView(ModelPtr model);

  [[nodiscard]] Rows fields(const Tile& tile, Rows variables, Range cells) const;
  [[nodiscard]] Rows positives(const Tile& tile, Rows variables, Range cells) const;
  /// False if a positive quantity of the tile's own variables may have reached zero.
  [[nodiscard]] bool is_healthy(const Tile& tile) const;
  /// For all fields within these ranges, no positive quantity varies by more than this ratio. It is
  /// infinite unless they are sure to be above zero.
  [[nodiscard]] double positive_spread(std::span<const Interval> fields) const;
  /// Where a positive quantity of `states` is not above zero, they become the `fallback`, as do
  /// those of a `partner`.
  void replace_inadmissible(const Tile& tile, Rows states, Rows fallback, Range cells,
                            const Rows* partner = nullptr) const;

 private:
  ModelPtr model_;
  TileScratch fields_;
  TileScratch positives_;
  mutable std::vector<Interval> ranges_;
};

/// The points whose mean stands for a cell: its centre, or for higher orders its two Gauss points.
class CellPoints {
 public:
  CellPoints(const Equations& equations, int count);

  [[nodiscard]] int count() const { return count_; }
  /// The variables at each point. Two points need ghosts for a stencil of radius 1.
  [[nodiscard]] std::array<Rows, 2> states(const Tile& tile, const double* caution) const;
  /// One row for each point, worked out once for each tile.
  [[nodiscard]] Rows x(const Tile& tile) const;
  [[nodiscard]] Rows eps(const Tile& tile) const;

 private:
  void locate(const Tile& tile) const;

  Equations equations_;
  int count_;
  FieldView view_;
  TileScratch states_;
  TileScratch places_;
  /// The cells of the mesh for which `places_` holds.
  mutable Index first_cell_ = 0;
  mutable Range located_;
};

/// The cell averages of the sources, one row for each field that has one.
class Sources {
 public:
  Sources(const Equations& equations, int points);

  [[nodiscard]] Rows operator()(const Tile& tile, double time, const double* caution) const;

 private:
  Forcing forcing_;
  CellPoints points_;
  FieldView view_;
  TileScratch values_;
};

}  // namespace aprelax
