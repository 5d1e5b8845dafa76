// A uniform grid is the midpoint rule on (-vmax, vmax): v_k = -vmax + (k + 1/2) dv.
// A half-range grid has the Gauss-Legendre rule of (0, 2 vmax) on each side of v = 0, so a jump
// there costs no accuracy. The nodes beyond vmax, where there is no gas, are left out. The rest
// crowd toward v = 0, where slow particles and cold walls need them.
#include "families/bgk/velocity_grid.hpp"

#include <cmath>
#include <numbers>

namespace aprelax::bgk {
namespace {

/// Returns node k of the rule of so many `points` on (0, 2), and its weight. Newton's method finds
/// the angle whose cosine is a root of Legendre's polynomial.
std::pair<double, double> gauss_node(Index k, Index points) {
  constexpr int kRounds = 4;  // The first guess has two digits, and each round doubles them.
  const auto n = static_cast<double>(points);
  double angle = std::numbers::pi * (static_cast<double>(k) + 0.75) / (n + 0.5);
  double slope = 0;
  for (int round = 0; round < kRounds; ++round) {
    // The recurrence is written in differences, which keep their digits near the end.
    const double node = 2 * std::pow(std::sin(angle / 2), 2);
    double value = 1;
    double rise = 0;
    for (Index order = 0; order < points; ++order) {
      const auto j = static_cast<double>(order);
      rise = (j * rise - (2 * j + 1) * node * value) / (j + 1);
      value += rise;
    }
    slope = n * (rise - node * value) / std::sin(angle);
    angle -= value / slope;
  }
  return {2 * std::pow(std::sin(angle / 2), 2), 2 / (slope * slope)};
}

}  // namespace

VelocityGrid::VelocityGrid(const GridKind& kind, double largest)
    : GridKind(kind),
      vmax(largest),
      dv(2 * largest / static_cast<double>(count)),
      weights(count, 1) {
  for (Index k = 0; k < count; ++k) v.push_back(static_cast<double>(2 * k + 1 - count) * dv / 2);
  for (Index k = 0, half = count / 2; k < half && is_half_range; ++k) {
    const auto [node, weight] = gauss_node(k, count);
    v[half + k] = vmax * node;
    v[half - 1 - k] = -v[half + k];
    weights[half + k] = weights[half - 1 - k] = weight * static_cast<double>(half);
  }
}

double VelocityGrid::spacing_at(double u) const {
  return dv * weights[std::min(std::ranges::upper_bound(v, u) - v.begin(), count - 1)];
}

void set_sliding(const VelocityGrid& grid, double w, Rows f) {
  for (Index k = 0; k < grid.count && grid.slides; ++k) {
    const double across = f[kAcross * grid.count + k][0];
    const auto parts = shifted(std::array{f[k][0], across, 0.0, across, 0.0}, w);
    for (Index n = 0; n < grid.parts; ++n) f[n * grid.count + k][0] = parts.at(n);
  }
}

}  // namespace aprelax::bgk
