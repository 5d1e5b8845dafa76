// Boundary conditions by ghost cells (LeVeque 2002): a ghost is a copy of the edge cell, a held
// state, or the mirror image S U of a cell inside.
#include "tiles/tile.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <tuple>

namespace aprelax {

namespace {

/// Returns the state outside that agrees with the state at the face in all that the inflow leaves
/// open. Were that taken from inside, a wave that comes in would feed on its own extrapolation. Two
/// rounds and Aitken's extrapolation find it, exactly so for one wave of a linear flux.
std::vector<double> settled_inflow(const DomainEnd& end, const Moment& moment,
                                   const std::vector<double>& inside, const FaceState& at_face) {
  // Rounds that converge more slowly than this are not extrapolated any further.
  constexpr double kSlowestRatio = 0.9;
  std::array<std::vector<double>, 3> rounds{inside};
  end.inflow(moment, rounds[0]);
  for (const int n : {1, 2}) {
    rounds.at(n) = rounds.at(n - 1);
    at_face(end.outward, inside, rounds.at(n));
    end.inflow(moment, rounds.at(n));
    if (rounds.at(n) == rounds.at(n - 1)) return rounds.at(n);
  }
  auto& [first, second, third] = rounds;
  double largest = 0;
  double ratio = 0;
  for (std::size_t k = 0; k < inside.size(); ++k) {
    if (!std::isfinite(third[k])) return first;
    const double change =
        std::abs(second[k] - first[k]) / (std::abs(first[k]) + std::abs(second[k]));
    if (change > largest)
      std::tie(largest, ratio) = std::pair(change, (third[k] - second[k]) / (second[k] - first[k]));
  }
  if (std::abs(ratio) >= 1) return first;
  ratio = std::min(ratio, kSlowestRatio);
  for (std::size_t k = 0; k < inside.size(); ++k)
    third[k] += ratio / (1 - ratio) * (third[k] - second[k]);
  return third;
}

}  // namespace

void GivenFluxes::impose(const Moment& moment, Rows inside, Index rows, Rows fluxes,
                         double scale) const {
  if (fields.empty()) return;
  std::vector<double> state(rows);
  interleave_rows(inside, state.data(), rows, 1);
  values(moment, state);
  for (const int k : fields) *fluxes[k] = scale * state[k];
}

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
    for (Index k = variables; k < cell_rows(); ++k)
      rows[k][last + end.outward * depth] =
          rows[k][end.kind == Boundary::wall ? image : last] +
          (end.coefficient_steps.empty() || end.kind == Boundary::inflow
               ? 0
               : static_cast<double>(depth) * end.coefficient_steps[k - variables]);
  }
}

void Tile::let_in(const DomainEnd& end, const Moment& moment, Index width,
                  const FaceState& at_face) const {
  const Index last = edge(end);
  std::vector<double> state(cell_rows());
  for (Index k = 0; k < cell_rows(); ++k)
    state[k] = (rows[k][last] + rows[k][end.copies_edge ? last : last + end.outward]) / 2;
  if (at_face && !end.copies_edge) {
    state = settled_inflow(end, moment, state, at_face);
  } else {
    end.inflow(moment, state);
  }
  for (Index k = 0; k < cell_rows(); ++k) {
    for (Index depth = 1; depth <= width; ++depth) rows[k][last + end.outward * depth] = state[k];
  }
}

void Tile::extrapolate(const DomainEnd& end, Index width, Index signs_kept) const {
  for (Index k = 0; k < cell_rows(); ++k) {
    double* last = rows[k] + edge(end);
    const double near = last[0] - last[-end.outward];
    const double far = last[-end.outward] - last[-2 * end.outward];
    double slope = near * far > 0 ? (std::abs(near) < std::abs(far) ? near : far) : 0;
    if (k < signs_kept && slope * last[0] <= 0)
      slope = std::clamp(slope, -std::abs(last[0]), std::abs(last[0]));
    for (Index depth = 1; depth <= width; ++depth)
      last[end.outward * depth] = last[0] + static_cast<double>(depth) * slope;
  }
}

void Tile::wrap_around(Index width) const {
  for (Index k = 0; k < cell_rows(); ++k) {
    double* first = rows[k] + valid.begin;
    double* last = rows[k] + valid.end - 1;
    for (Index depth = 1; depth <= width; ++depth) {
      first[-depth] = last[1 - depth];
      last[depth] = first[depth - 1];
    }
  }
}

}  // namespace aprelax
