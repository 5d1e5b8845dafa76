#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <vector>

#include "mesh/grid.hpp"

namespace aprelax::test {

/// Cell averages of the entropy solution of u_t + A(u)_x = 0, from a jump at x = 0. By Osher's
/// formula, the least x u - t A(u) between the states is a primitive of u, or if u rises the most.
inline std::vector<double> osher_solution(const std::function<double(double)>& flux, double left,
                                          double right, const Grid& grid, double time) {
  constexpr int kStates = 4000;
  const double sign = left < right ? 1 : -1;
  std::vector<double> primitive(grid.cells + 1, -HUGE_VAL);
  for (int i = 0; i <= kStates; ++i) {
    const double u = std::lerp(left, right, static_cast<double>(i) / kStates);
    const double carried = time * flux(u);
    for (Index face = 0; face <= grid.cells; ++face) {
      const double x = grid.left + static_cast<double>(face) * grid.dx();
      primitive[face] = std::max(primitive[face], sign * (x * u - carried));
    }
  }
  std::vector<double> averages(grid.cells);
  for (Index c = 0; c < grid.cells; ++c)
    averages[c] = sign * (primitive[c + 1] - primitive[c]) / grid.dx();
  return averages;
}

}  // namespace aprelax::test
