// Boundary conditions by ghost cells (LeVeque 2002): a ghost is a copy of the edge cell, a held
// state, or the mirror image S U of a cell inside.
#include "tiles/tile.hpp"

#include <algorithm>
#include <cmath>

namespace aprelax {

void Tile::fill_ghosts(const DomainEnd& end, Index width) const {
  const Index last = edge(end);
  for (Index depth = 1; depth <= width; ++depth) {
    const Index image = last - end.outward * std::min(depth - 1, valid.size() - 1);
    for (Index k = 0; k < variables; ++k) {
      double ghost = 0;
      switch (end.kind) {
        case Boundary::wall:
          for (const auto& [j, weight] : end.mirror[k]) ghost += weight * rows[j][image];
          break;
        case Boundary::fixed:
          ghost = end.held_state[k];
          break;
        case Boundary::outflow:
        case Boundary::inflow:
        case Boundary::periodic:
          ghost = rows[k][last];
          break;
      }
      rows[k][last + end.outward * depth] = ghost;
    }
  }
}

void Tile::let_in(const DomainEnd& end, const Moment& moment, Index width) const {
  const Index last = edge(end);
  std::vector<double> state(variables);
  for (Index k = 0; k < variables; ++k)
    state[k] = (rows[k][last] + rows[k][end.copies_edge ? last : last + end.outward]) / 2;
  end.inflow(moment, state);
  for (Index k = 0; k < variables; ++k) {
    for (Index depth = 1; depth <= width; ++depth) rows[k][last + end.outward * depth] = state[k];
  }
}

void Tile::extrapolate(const DomainEnd& end, Index width, bool keeps_sign) const {
  for (Index k = 0; k < variables; ++k) {
    double* last = rows[k] + edge(end);
    const double near = last[0] - last[-end.outward];
    const double far = last[-end.outward] - last[-2 * end.outward];
    double slope = near * far > 0 ? (std::abs(near) < std::abs(far) ? near : far) : 0;
    if (keeps_sign && slope * last[0] <= 0)
      slope = std::clamp(slope, -std::abs(last[0]), std::abs(last[0]));
    for (Index depth = 1; depth <= width; ++depth)
      last[end.outward * depth] = last[0] + static_cast<double>(depth) * slope;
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
