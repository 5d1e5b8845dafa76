#pragma once

#include <cstdlib>
#include <memory>

#include "support/index.hpp"

namespace aprelax {

/// The widest SIMD vector holds this many doubles. Rows are aligned and padded to it.
inline constexpr Index kMaxLanes = 8;
/// Passes other than time steps take this many cells at once, which fit the first-level cache.
inline constexpr Index kBatchCells = 512;

/// Views structure-of-arrays data as rows[variable][cell].
struct Rows {
  double* data = nullptr;
  Index stride = 0;

  double* operator[](Index row) const { return data + row * stride; }
  [[nodiscard]] Rows from_cell(Index cell) const { return {data + cell, stride}; }
  [[nodiscard]] Rows from_row(Index row) const { return {data + row * stride, stride}; }
};

/// Views one row, which may be null, and which nobody is to write through the view.
inline Rows single_row(const double* row) { return {const_cast<double*>(row), 0}; }

void copy_rows(Rows from, Rows to, Index rows, Index cells);

/// These convert between rows and an array that holds all variables of one cell after another.
void interleave_rows(Rows from, double* to, Index rows, Index cells);
void deinterleave_rows(const double* from, Rows to, Index rows, Index cells);

/// Asks for these cells to be brought into the second-level cache.
inline void prefetch_rows(Rows from, Index rows, Range cells) {
  for (Index row = 0; row < rows; ++row) {
    for (Index c = cells.begin; c < cells.end; c += kMaxLanes)
      __builtin_prefetch(from[row] + c, 0, 2);
  }
}

/// Owns zeroed, aligned rows. Each can be addressed `margin` cells and one vector past either end.
class RowBuffer {
 public:
  RowBuffer() = default;
  RowBuffer(Index rows, Index cells, Index margin = 0);

  [[nodiscard]] Rows rows() const { return rows_; }
  double* operator[](Index row) const { return rows_[row]; }
  [[nodiscard]] Index row_count() const { return row_count_; }
  [[nodiscard]] Index cells() const { return cells_; }

 private:
  struct Free {
    void operator()(void* memory) const { std::free(memory); }
  };
  std::unique_ptr<void, Free> memory_;
  Rows rows_;
  Index row_count_ = 0;
  Index cells_ = 0;
};

}  // namespace aprelax
