// The textbook scheme of second order for a gas with gamma = 1.4, which shares no code with the
// solver: MUSCL (van Leer 1979) with monotonised central slopes of rho, m and E, the HLL flux
// (Harten, Lax and van Leer 1983) with the speeds of Davis (1988), and Heun's method.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>

#include "harness/files.hpp"
#include "support/index.hpp"

namespace aprelax::test {

/// Writes the change of rho, m and E per dt / dx between outflow ends, and returns the largest
/// speed.
inline double muscl_rates(const Fields& gas, Fields& rates) {
  using Triple = std::array<double, 3>;
  const Index cells = std::ssize(gas[0]);
  const auto state_of = [&](Index cell) {
    const Index c = std::clamp<Index>(cell, 0, cells - 1);
    return Triple{gas[0][c], gas[1][c], gas[2][c]};
  };
  const auto pressure = [](const Triple& w) { return 0.4 * (w[2] - w[1] * w[1] / w[0] / 2); };
  struct Side {
    Triple state;
    Triple flux;
    double u;
    double sound;
  };
  const auto at_face = [&](Index cell, double half) {
    Triple w = state_of(cell);
    Triple slope{};
    for (int k = 0; k < 3; ++k) {
      const double back = w.at(k) - state_of(cell - 1).at(k);
      const double ahead = state_of(cell + 1).at(k) - w.at(k);
      const double size =
          std::min({2 * std::abs(back), 2 * std::abs(ahead), std::abs(back + ahead) / 2});
      if (back * ahead > 0) slope.at(k) = std::copysign(size, back);
    }
    const auto along = [&](double way) {
      return Triple{w[0] + way * slope[0], w[1] + way * slope[1], w[2] + way * slope[2]};
    };
    // Next to a vacuum, a cell whose slope would make a pressure negative has none.
    if (pressure(along(-0.5)) > 0 && pressure(along(0.5)) > 0) w = along(half);
    const double u = w[1] / w[0];
    const double p = pressure(w);
    return Side{w, {w[1], w[1] * u + p, (w[2] + p) * u}, u, std::sqrt(1.4 * p / w[0])};
  };
  rates.assign(3, std::vector<double>(cells));
  double fastest = 0;
  for (Index face = 0; face <= cells; ++face) {
    const Side left = at_face(face - 1, 0.5);
    const Side right = at_face(face, -0.5);
    const double low = std::min({left.u - left.sound, right.u - right.sound, 0.0});
    const double high = std::max({left.u + left.sound, right.u + right.sound, 0.0});
    fastest = std::max({fastest, -low, high});
    for (int k = 0; k < 3; ++k) {
      const double flux = (high * left.flux.at(k) - low * right.flux.at(k) +
                           high * low * (right.state.at(k) - left.state.at(k))) /
                          (high - low);
      if (face > 0) rates[k][face - 1] -= flux;
      if (face < cells) rates[k][face] += flux;
    }
  }
  return fastest;
}

inline Fields muscl_gas(Fields gas, double dx, double time) {
  Fields first;
  Fields second;
  while (time > 0) {
    const double dt = std::min(time, 0.4 * dx / muscl_rates(gas, first));
    const auto add = [&](const Fields& rates, double share) {
      for (std::size_t k = 0; k < gas.size(); ++k) {
        for (std::size_t c = 0; c < gas[k].size(); ++c) gas[k][c] += share * dt / dx * rates[k][c];
      }
    };
    add(first, 1);
    muscl_rates(gas, second);
    add(first, -0.5);
    add(second, 0.5);
    time -= dt;
  }
  return gas;
}

}  // namespace aprelax::test
