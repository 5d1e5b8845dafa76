#pragma once

#include <array>

#include "equations/model.hpp"

// These classes give the places and states within a tile's cells. Rows are numbered as the tile's
// cells are, and a result lasts until the next call.
namespace aprelax {

enum class Place { centre, left_face, left_gauss_point, right_gauss_point };

/// Works out the x of one place in each cell, and eps there, once for each tile.
class TilePlaces {
 public:
  /// `wants_x` says that more than the model depends on x.
  TilePlaces(const Equations& equations, Place place, bool wants_x = false);

  /// These return null where nothing depends on x, and where eps is the same everywhere.
  [[nodiscard]] const double* x(const Tile& tile) const {
    return is_needed_ ? locate(tile)[0] : nullptr;
  }
  [[nodiscard]] const double* eps(const Tile& tile) const {
    return local_eps_ ? locate(tile)[1] : nullptr;
  }
  /// Returns the valid cells of the tile's own variables, or of other `rows`, at these places.
  [[nodiscard]] States states(const Tile& tile) const { return states(tile, tile.rows); }
  [[nodiscard]] States states(const Tile& tile, Rows rows) const {
    return States{rows, x(tile)}.part(tile.whole_vectors());
  }

 private:
  [[nodiscard]] Rows locate(const Tile& tile) const;

  Grid grid_;
  bool periodic_;
  Place place_;
  StateFunction local_eps_;
  bool is_needed_;
  Scratch rows_{2};
  /// The rows hold for these cells of the tile that has this first cell.
  mutable Range located_;
  mutable Index first_cell_ = 0;
  mutable const double* located_in_ = nullptr;
};

/// The mean over these points stands for a cell: its centre, or its two Gauss points.
class CellPoints {
 public:
  CellPoints(const Equations& equations, int count, bool wants_x = false);

  [[nodiscard]] int count() const { return static_cast<int>(places_.size()); }
  [[nodiscard]] const TilePlaces& places(int n) const { return places_[n]; }
  /// Returns the variables at each point. Two points need ghosts for a stencil of radius 1.
  [[nodiscard]] std::array<States, 2> states(const Tile& tile, const double* roughness) const;

 private:
  std::vector<TilePlaces> places_;
  bool checks_states_;
  PositivityTest positives_;
  Scratch states_;
};

/// Gives the rough factors of the sources, at each point of a cell.
class Coefficients {
 public:
  Coefficients(const Equations& equations, int points);

  std::vector<std::shared_ptr<const AveragedFormula>> formulas;

  /// The rows, and the `x` of the point, begin at the tile's first whole vector.
  [[nodiscard]] Rows operator()(const Tile& tile, int point, const double* x,
                                const Moment& moment) const;
  /// Returns a row that is 1 where the last call found one rough in time and else 0, and then its
  /// complement. There are no rows if it found none.
  [[nodiscard]] Rows abrupt(const Tile& tile) const {
    return is_abrupt_ ? abrupt_.rows(tile) : Rows{};
  }

 private:
  double dx_;
  bool uses_t_;
  TilePlaces centres_;
  Scratch values_;
  Scratch abrupt_{2};
  mutable bool is_abrupt_ = false;
  /// Each point's rows hold for these cells of the tile that has this first cell.
  mutable std::array<std::pair<Index, Range>, 2> known_{};
};

/// Gives the cell averages of the explicit sources, in one row for each field that has a source.
class Sources {
 public:
  Sources(const Equations& equations, int points);

  [[nodiscard]] Rows operator()(const Tile& tile, const Moment& moment,
                                const double* roughness) const;
  [[nodiscard]] Rows abrupt(const Tile& tile) const { return coefficients_.abrupt(tile); }
  /// This matrix maps those rows to the variables.
  [[nodiscard]] const SparseMatrix& weights() const { return weights_; }

 private:
  Forcing forcing_;
  SparseMatrix weights_;
  CellPoints points_;
  Coefficients coefficients_;
  FieldView fields_;
  Scratch values_;
};

}  // namespace aprelax
