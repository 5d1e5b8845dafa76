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

}  // namespace aprelax
