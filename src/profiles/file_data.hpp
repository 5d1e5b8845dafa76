#pragma once

#include <algorithm>

#include "equations/model.hpp"
#include "io/cell_source.hpp"
#include "profiles/profile.hpp"

namespace aprelax {

/// Reads the cells of a file a part at a time, and keeps the last part. It is constant in each
/// cell.
class FileCells final : public Profile {
 public:
  FileCells(Index rows, const Grid& grid, Index cached_cells, std::function<void(Range, Rows)> read)
      : grid_(grid), cache_(rows, std::min(cached_cells, grid.cells)), read_(std::move(read)) {}

  /// Returns the cached cells from this one on.
  [[nodiscard]] Rows from_cell(Index cell) const;
  /// The mesh must be one of the same domain.
  void cell_averages(const Grid& grid, Range cells, Rows out) const override;
  void point_values(std::span<const double> x, Rows out) const override;

 private:
  Grid grid_;
  RowBuffer cache_;
  std::function<void(Range, Rows)> read_;
  mutable Range cached_;
};

/// Returns the fields in the order in which a file is asked for them, the relaxed ones last.
std::vector<int> file_order(const Model& model);

/// Spreads a file's cells or points evenly over the domain, and remaps them conservatively to any
/// mesh. A relaxed field that the file lacks is at equilibrium. All ranks must call it, since it
/// checks every cell.
ProfilePtr file_profile(std::shared_ptr<const CellSource> source, ModelPtr model,
                        const Grid& domain, const Communicator& comm);

}  // namespace aprelax
