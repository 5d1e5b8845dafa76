#pragma once

#include <functional>

#include "mesh/grid.hpp"
#include "support/rows.hpp"

namespace aprelax {

/// Reads the cells of a file a part at a time, and keeps the last part.
class FileCells {
 public:
  FileCells(Index rows, Index cells, Index cached_cells, std::function<void(Range, Rows)> read)
      : cells_(cells), cache_(rows, std::min(cached_cells, cells)), read_(std::move(read)) {}

  /// Returns the cached cells from this one on.
  [[nodiscard]] Rows from_cell(Index cell) const;
  /// Writes their averages over some cells of another mesh of the same domain.
  void remap(const Grid& grid, Range cells, Rows out) const;

 private:
  Index cells_;
  RowBuffer cache_;
  std::function<void(Range, Rows)> read_;
  mutable Range cached_;
};

}  // namespace aprelax
