#include "schemes/tile.hpp"

namespace aprelax {

void DomainEnd::fill_ghosts(Rows f, Index edge, Index outward, Index width) const {
  const Index variables = std::ssize(mirror);
  for (Index depth = 1; depth <= width; ++depth) {
    for (Index k = 0; k < variables; ++k) {
      double ghost = 0;
      if (kind == Boundary::wall) {
        for (Index j = 0; j < variables; ++j) {
          if (mirror[k][j] != 0) ghost += mirror[k][j] * f[j][edge - outward * (depth - 1)];
        }
      } else {
        ghost = kind == Boundary::fixed ? held_state[k] : f[k][edge];
      }
      f[k][edge + outward * depth] = ghost;
    }
  }
}

void Tile::wrap_around(Rows f, Index width) const {
  for (Index k = 0; k < variables; ++k) {
    double* first = f[k] + valid.begin;
    double* last = f[k] + valid.end - 1;
    for (Index depth = 1; depth <= width; ++depth) {
      first[-depth] = last[1 - depth];
      last[depth] = first[depth - 1];
    }
  }
}

}  // namespace aprelax
