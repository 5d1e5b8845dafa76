#include "support/rows.hpp"

#include <sys/mman.h>

#include <algorithm>

#include "support/error.hpp"

namespace aprelax {

void copy_rows(Rows from, Rows to, Index rows, Index cells) {
  for (Index row = 0; row < rows; ++row) std::copy_n(from[row], cells, to[row]);
}

void interleave_rows(Rows from, double* to, Index rows, Index cells) {
  for (Index row = 0; row < rows; ++row) {
    for (Index c = 0; c < cells; ++c) to[c * rows + row] = from[row][c];
  }
}

void deinterleave_rows(const double* from, Rows to, Index rows, Index cells) {
  for (Index row = 0; row < rows; ++row) {
    for (Index c = 0; c < cells; ++c) to[row][c] = from[c * rows + row];
  }
}

RowBuffer::RowBuffer(Index rows, Index cells, Index margin) : row_count_(rows), cells_(cells) {
  constexpr Index kHugePage = Index{1} << 21;
  const Index padding = round_up(margin, kMaxLanes) + 2 * kMaxLanes;
  Index stride = round_up(cells, kMaxLanes) + 2 * padding;
  // Addresses that are equal modulo 4 KiB make loads wait for unrelated stores: stagger the rows.
  constexpr Index kAliasPeriod = 4096 / sizeof(double);
  constexpr Index kRowStagger = 160;  // Each row starts 20 cache lines further into a page.
  if (stride > kAliasPeriod) stride = round_up(stride - kRowStagger, kAliasPeriod) + kRowStagger;

  const Index bytes = std::max<Index>(rows, 1) * stride * Index{sizeof(double)};
  const Index alignment = bytes >= 2 * kHugePage ? kHugePage : kMaxLanes * Index{sizeof(double)};
  memory_.reset(std::aligned_alloc(alignment, round_up(bytes, alignment)));
  if (!memory_) {
    refuse("out of memory: cannot allocate ", bytes_text(static_cast<double>(bytes)),
           "; use fewer cells or more nodes");
  }
#ifdef MADV_HUGEPAGE
  if (alignment == kHugePage) madvise(memory_.get(), bytes, MADV_HUGEPAGE);  // It may fail.
#endif
  auto* first = static_cast<double*>(memory_.get());
  std::fill_n(first, rows * stride, 0.0);
  rows_ = {first + padding, stride};
}

}  // namespace aprelax
