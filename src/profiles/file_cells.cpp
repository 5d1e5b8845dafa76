// Conservative remapping of first order (Dukowicz and Kodis 1987): a cell's average is the sum of
// the file's values, each times the share of the cell that it covers.
#include <algorithm>

#include "profiles/file_data.hpp"

namespace aprelax {

Rows FileCells::from_cell(Index cell) const {
  if (cell < cached_.begin || cell >= cached_.end) {
    cached_ = {};
    const Range cells = overlap({cell, cell + cache_.cells()}, {0, grid_.cells});
    read_(cells, cache_.rows());
    cached_ = cells;
  }
  return cache_.rows().from_cell(cell - cached_.begin);
}

void FileCells::cell_averages(const Grid& grid, Range cells, Rows out) const {
  // In units of 1 / (cells x the file's cells) of the domain, all faces are whole numbers.
  using Wide = __int128;
  std::vector<long double> sums(cache_.row_count());
  for (Index c = 0; c < cells.size(); ++c) {
    if (grid.cells == grid_.cells) {
      const Rows values = from_cell(cells.begin + c);
      // Adding 0 turns -0 into 0, as a mean would.
      for (Index k = 0; k < std::ssize(sums); ++k) out[k][c] = values[k][0] + 0.0;
      continue;
    }
    const Wide left = Wide{cells.begin + c} * grid_.cells;
    const Wide right = left + grid_.cells;
    std::ranges::fill(sums, 0);
    for (auto part = static_cast<Index>(left / grid.cells); Wide{part} * grid.cells < right;
         ++part) {
      const auto shared = static_cast<Index>(std::min(right, Wide{part + 1} * grid.cells) -
                                             std::max(left, Wide{part} * grid.cells));
      const long double weight = static_cast<long double>(shared) / grid_.cells;
      const Rows values = from_cell(part);
      for (Index k = 0; k < std::ssize(sums); ++k) sums[k] += weight * values[k][0];
    }
    for (Index k = 0; k < std::ssize(sums); ++k) out[k][c] = static_cast<double>(sums[k]);
  }
}

void FileCells::point_values(std::span<const double> x, Rows out) const {
  for (Index i = 0; i < std::ssize(x); ++i) {
    const auto cell =
        std::clamp<Index>(static_cast<Index>(grid_.position_of(x[i])), 0, grid_.cells - 1);
    copy_rows(from_cell(cell), out.from_cell(i), cache_.row_count(), 1);
  }
}

}  // namespace aprelax
