#include "schemes/tile.hpp"

#include <algorithm>

namespace aprelax {

void DomainEnd::fill_ghosts(Rows f, Range cells, Index outward, Index width) const {
  const Index edge = outward < 0 ? cells.begin : cells.end - 1;
  const Index variables = std::ssize(mirror);
  for (Index depth = 1; depth <= width; ++depth) {
    const Index image = edge - outward * std::min(depth - 1, cells.size() - 1);
    for (Index k = 0; k < variables; ++k) {
      double ghost = 0;
      switch (kind) {
        case Boundary::wall:
          for (Index j = 0; j < variables; ++j) {
            if (mirror[k][j] != 0) ghost += mirror[k][j] * f[j][image];
          }
          break;
        case Boundary::fixed:
          ghost = held_state[k];
          break;
        case Boundary::outflow:
        case Boundary::periodic:
          ghost = f[k][edge];
          break;
      }
      f[k][edge + outward * depth] = ghost;
    }
  }
}

void Tile::wrap_around(Index width) const {
  for (Index k = 0; k < variables; ++k) {
    double* first = rows[k] + valid.begin;
    double* last = rows[k] + valid.end - 1;
    for (Index depth = 1; depth <= width; ++depth) {
      first[-depth] = last[1 - depth];
      last[depth] = first[depth - 1];
    }
  }
}

}  // namespace aprelax
