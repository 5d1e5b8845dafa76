#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <span>
#include <vector>

#include "mesh/grid.hpp"
#include "support/rows.hpp"

namespace aprelax {

/// Refers to the states of some cells or points, and to the x of each. Operators read and write
/// whole vectors, so up to kMaxLanes - 1 cells past the end. No result may depend on another cell.
struct States {
  Rows rows;
  /// It may be null where the equations do not depend on x.
  const double* x = nullptr;
  Index count = 0;

  double* operator[](Index row) const { return rows[row]; }
  [[nodiscard]] States part(Range cells) const {
    return {rows.from_cell(cells.begin), x != nullptr ? x + cells.begin : nullptr, cells.size()};
  }
  [[nodiscard]] States cell(Index c) const { return part({c, c + 1}); }
  /// Returns other rows at the same places.
  [[nodiscard]] States with(Rows others) const { return {others, x, count}; }

  /// Calls visit(first, batch) on consecutive parts of at most kBatchCells.
  template <class Visit>
  void for_each_batch(Visit visit) const {
    for_each_piece({0, count}, kBatchCells, [&](Range batch) { visit(batch.begin, part(batch)); });
  }
};

using StateFunction = std::function<void(States states, Rows out)>;

/// Owns some states and their places. The states start as 0, and a place that is not given as NaN.
class StateBuffer {
 public:
  StateBuffer() = default;
  StateBuffer(Index rows, Index cells) : buffer_(1 + rows, cells) { std::ranges::fill(x(), NAN); }
  StateBuffer(Index rows, std::span<const double> places) : StateBuffer(rows, std::ssize(places)) {
    std::ranges::copy(places, x().begin());
  }
  /// Copies the first `rows` of the states.
  StateBuffer(Index rows, States states) : StateBuffer(rows, states.count) {
    copy_rows(states.rows, this->rows(), rows, states.count);
    if (states.x != nullptr) std::copy_n(states.x, states.count, x().begin());
  }

  operator States() const { return {rows(), x().data(), cells()}; }
  double* operator[](Index row) const { return rows()[row]; }
  [[nodiscard]] Rows rows() const { return buffer_.rows().from_row(1); }
  [[nodiscard]] std::span<double> x() const {
    return {buffer_[0], static_cast<std::size_t>(cells())};
  }
  [[nodiscard]] Index cells() const { return buffer_.cells(); }
  [[nodiscard]] States part(Range cells) const { return States(*this).part(cells); }
  [[nodiscard]] States cell(Index c) const { return States(*this).cell(c); }

 private:
  RowBuffer buffer_;
};

/// Holds the centres of some cells of a mesh, if they are wanted.
class Centres {
 public:
  Centres(const Grid& grid, Range cells, bool is_wanted = true)
      : count_(cells.size()), x_(is_wanted ? round_up(count_, kMaxLanes) : 0) {
    for (Index c = 0; c < std::ssize(x_); ++c) x_[c] = grid.centre(cells.begin + c);
  }

  [[nodiscard]] States of(Rows rows) const {
    return {rows, x_.empty() ? nullptr : x_.data(), count_};
  }

 private:
  Index count_;
  std::vector<double> x_;
};

}  // namespace aprelax
