#pragma once

#include <vector>

#include "mesh/grid.hpp"
#include "support/row_math.hpp"

namespace aprelax {

/// One physical end of the domain, in characteristic variables.
struct DomainEnd {
  Boundary kind = Boundary::outflow;
  /// For a wall.
  Matrix mirror;
  /// For a fixed end.
  std::vector<double> held_state;

  /// Fills `width` ghost cells beyond `cells`, in the direction `outward` (+1 or -1).
  void fill_ghosts(Rows f, Range cells, Index outward, Index width) const;
};

/// A cache-sized copy of some cells, which a scheme steps in place.
///
/// Each stencil leaves fewer valid cells, except at an end of the domain, where the boundary
/// condition supplies the ghosts.
struct Tile {
  /// The variables, then the scheme's history, then room to work in. A row of history may belong
  /// to the cells' left faces, so at the right end of the domain it has one value more.
  Rows rows;
  Index variables = 0;
  Range valid;
  /// Set where `valid` reaches that end of the domain.
  const DomainEnd* left_end = nullptr;
  const DomainEnd* right_end = nullptr;
  /// The tile is all of a periodic domain, and so its own neighbour.
  bool wraps = false;
  Index sweeps_taken = 0;

  /// The valid cells, widened to start on a whole vector.
  [[nodiscard]] Range whole_vectors() const { return {valid.begin & -kMaxLanes, valid.end}; }

  /// Gives up the cells that a stencil of `radius` cannot compute.
  void shrink(Index radius) {
    if (!wraps && left_end == nullptr) valid.begin += radius;
    if (!wraps && right_end == nullptr) valid.end -= radius;
  }

  /// Readies the variables for a stencil of `radius`, and returns the cells to compute.
  Range begin_stencil(Index radius) {
    if (wraps) wrap_around(radius);
    if (left_end != nullptr) left_end->fill_ghosts(rows, valid, -1, radius);
    if (right_end != nullptr) right_end->fill_ghosts(rows, valid, +1, radius);
    shrink(radius);
    return whole_vectors();
  }

 private:
  void wrap_around(Index width) const;
};

}  // namespace aprelax
