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

  /// Fills `width` ghost cells beyond `edge`, in the direction `outward` (+1 or -1).
  void fill_ghosts(Rows f, Index edge, Index outward, Index width) const;
};

/// A cache-sized copy of some cells, which a scheme steps in place.
///
/// Each stencil leaves fewer valid cells, except at an end of the domain, where the boundary
/// condition supplies the ghosts.
struct Tile {
  Rows rows;
  Index variables = 0;
  Range valid;
  /// Set where `valid` reaches that end of the domain.
  const DomainEnd* left_end = nullptr;
  const DomainEnd* right_end = nullptr;
  /// The tile is all of a periodic domain, and so its own neighbour.
  bool wraps = false;
  Index sweeps_taken = 0;

  /// One of the sets of a row per variable; the first is the characteristic variables themselves.
  [[nodiscard]] Rows copy(Index place) const { return rows.from_row(place * variables); }

  /// Readies `f`, the characteristic variables among `rows`, for a stencil of `radius`.
  /// Returns the cells to compute: the new valid ones, widened to start on a whole vector.
  Range begin_stencil(Rows f, Index radius) {
    if (wraps) {
      wrap_around(f, radius);
      return valid;
    }
    if (left_end != nullptr) {
      left_end->fill_ghosts(f, valid.begin, -1, radius);
    } else {
      valid.begin += radius;
    }
    if (right_end != nullptr) {
      right_end->fill_ghosts(f, valid.end - 1, +1, radius);
    } else {
      valid.end -= radius;
    }
    return {valid.begin & -kMaxLanes, valid.end};
  }

 private:
  void wrap_around(Rows f, Index width) const;
};

}  // namespace aprelax
