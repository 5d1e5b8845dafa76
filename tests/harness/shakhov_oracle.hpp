#pragma once

#include <array>
#include <cmath>
#include <numbers>
#include <vector>

namespace aprelax::test {

/// Shakhov's model on a grid of all three velocities, with no reduction and the continuous target.
/// It shares nothing with the solver.
struct FullGas {
  using Vector = std::array<double, 3>;
  using Cell = std::vector<double>;

  struct Moments {
    double rho = 0;
    Vector u{};
    double temperature = 0;
    Vector heat_flux{};
    double shear_stress = 0;
  };

  FullGas(int count, double vmax) : volume(std::pow(2 * vmax / count, 3)) {
    const auto at = [=](int k) { return (2 * k + 1 - count) * vmax / count; };
    for (int n = 0; n < count * count * count; ++n)
      v.push_back({at(n % count), at(n / count % count), at(n / count / count)});
  }

  [[nodiscard]] Moments moments(const Cell& f) const {
    Moments of;
    for (const double value : f) of.rho += volume * value;
    for (std::size_t n = 0; n < f.size(); ++n) {
      for (int i = 0; i < 3; ++i) of.u.at(i) += volume * v[n].at(i) * f[n] / of.rho;
    }
    for (std::size_t n = 0; n < f.size(); ++n) {
      const Vector c = relative(n, of);
      of.temperature += volume * dot(c, c) * f[n] / (3 * of.rho);
      of.shear_stress += volume * c[0] * c[1] * f[n];
      for (int i = 0; i < 3; ++i) of.heat_flux.at(i) += volume * c.at(i) * dot(c, c) / 2 * f[n];
    }
    return of;
  }

  /// With a weight of 0 for the heat flux, it is the Maxwellian.
  [[nodiscard]] Cell target(const Moments& of, double weight = 0) const {
    const double heat = of.temperature;
    Cell f;
    for (std::size_t n = 0; n < v.size(); ++n) {
      const Vector c = relative(n, of);
      f.push_back(of.rho * std::pow(2 * std::numbers::pi * heat, -1.5) *
                  std::exp(-dot(c, c) / (2 * heat)) *
                  (1 + weight * dot(c, of.heat_flux) * (dot(c, c) / heat - 5) /
                           (5 * of.rho * heat * heat)));
    }
    return f;
  }

  /// Upwinding on a periodic mesh, and then backward Euler over `stiffness` collision times.
  [[nodiscard]] std::vector<Cell> step(const std::vector<Cell>& old, double mesh_ratio,
                                       double stiffness, double prandtl) const {
    std::vector<Cell> cells = old;
    for (std::size_t c = 0; c < old.size(); ++c) {
      Cell& f = cells[c];
      for (std::size_t n = 0; n < f.size(); ++n) {
        const Cell& upwind = old[(v[n][0] > 0 ? c + old.size() - 1 : c + 1) % old.size()];
        f[n] += std::abs(v[n][0]) * mesh_ratio * (upwind[n] - f[n]);
      }
      const Cell goal = target(moments(f), (1 - prandtl) / (1 + prandtl * stiffness));
      for (std::size_t n = 0; n < f.size(); ++n)
        f[n] = (f[n] + stiffness * goal[n]) / (1 + stiffness);
    }
    return cells;
  }

  static double dot(const Vector& a, const Vector& b) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  }
  [[nodiscard]] Vector relative(std::size_t n, const Moments& of) const {
    return {v[n][0] - of.u[0], v[n][1] - of.u[1], v[n][2] - of.u[2]};
  }

  double volume;
  std::vector<Vector> v;
};

}  // namespace aprelax::test
