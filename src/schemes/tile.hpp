#pragma once

#include <functional>
#include <span>
#include <vector>

#include "mesh/grid.hpp"
#include "support/row_math.hpp"

namespace aprelax {

/// For each variable, the nonzero weights with which some rows change it.
using RowWeights = std::vector<std::vector<std::pair<int, double>>>;

/// One physical end of the domain, in the schemes' variables.
struct DomainEnd {
  Boundary kind = Boundary::outflow;
  /// +1 at the right end, and -1 at the left.
  Index outward = 1;
  /// For a wall.
  RowWeights mirror{};
  /// For a fixed end.
  std::vector<double> held_state{};
  /// For inflow: turns the variables just inside into those outside.
  std::function<void(double time, std::span<double> variables)> inflow{};
  /// No mass passes it. With inflow it is a diffuse wall, which sends back what reaches it.
  bool is_closed = false;
  /// Its inflow sees the edge cell, and not the state at the face.
  bool copies_edge = false;
};

/// A cache-sized copy of some cells, which a scheme steps in place.
///
/// Each stencil leaves fewer valid cells, except at an end of the domain, where the boundary
/// condition supplies the ghosts.
struct Tile {
  /// The variables, and then the scheme's history. A row of history may belong to the cells' left
  /// faces, so at the right end of the domain it has one value more.
  Rows rows;
  Index variables = 0;
  Range valid;
  /// The cells that the rows have room for, before the padding of a RowBuffer.
  Range room{};
  /// Where in the whole mesh cell 0 lies.
  Index first_cell = 0;
  /// Set where `valid` reaches that end of the domain.
  const DomainEnd* left_end = nullptr;
  const DomainEnd* right_end = nullptr;
  /// The tile is all of a periodic domain, and so its own neighbour.
  bool wraps = false;
  Index sweeps_taken = 0;

  /// The valid cells, widened to start on a whole vector.
  [[nodiscard]] Range whole_vectors() const { return {valid.begin & -kMaxLanes, valid.end}; }

  /// The last cell at an end, and the face beyond it.
  [[nodiscard]] Index edge(const DomainEnd& end) const {
    return end.outward < 0 ? valid.begin : valid.end - 1;
  }
  [[nodiscard]] Index face(const DomainEnd& end) const {
    return end.outward < 0 ? valid.begin : valid.end;
  }
  template <class Visit>
  void for_each_end(Boundary kind, Visit visit) const {
    for (const DomainEnd* end : {left_end, right_end}) {
      if (end != nullptr && end->kind == kind) visit(*end);
    }
  }

  /// Gives up the cells that a stencil of `radius` cannot compute.
  void shrink(Index radius) {
    if (!wraps && left_end == nullptr) valid.begin += radius;
    if (!wraps && right_end == nullptr) valid.end -= radius;
  }

  /// Readies the variables for a stencil of `radius`, and returns the cells to compute. The ghosts
  /// at an inflow end repeat the edge cell.
  Range begin_stencil(Index radius) {
    if (wraps) wrap_around(radius);
    if (left_end != nullptr) fill_ghosts(*left_end, radius);
    if (right_end != nullptr) fill_ghosts(*right_end, radius);
    shrink(radius);
    return whole_vectors();
  }

  /// At an inflow end, puts the state outside into `width` ghosts. The state inside is taken
  /// midway between the edge cell and the first ghost, unless it `copies_edge`.
  void let_in(const DomainEnd& end, double time, Index width) const;
  /// At an inflow end, continues the limited slope of the last cells into `width` ghosts.
  void extrapolate(const DomainEnd& end, Index width, bool keeps_sign) const;

 private:
  void fill_ghosts(const DomainEnd& end, Index width) const;
  void wrap_around(Index width) const;
};

/// Rows to work in, whose cells are numbered as a tile's are.
class TileScratch {
 public:
  explicit TileScratch(Index count) : count_(count) {}

  [[nodiscard]] Rows rows(const Tile& tile) const {
    if (buffer_.cells() < tile.room.end)
      buffer_ = RowBuffer(count_, tile.room.end, -tile.room.begin);
    return buffer_.rows();
  }

 private:
  Index count_;
  mutable RowBuffer buffer_;
};

}  // namespace aprelax
