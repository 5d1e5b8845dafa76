#include "harness/oracle.hpp"

#include <array>
#include <cmath>

namespace aprelax::test {
namespace {

using Real = long double;
using Cell = std::array<Real, 3>;

Cell upwind_flux(const Oracle& oracle, const Cell& l, const Cell& r) {
  if (oracle.source == "broadwell") {
    const Real m = (l[1] + r[1]) / 2 - (r[2] - l[2]) / 2;
    return {m, (l[2] + r[2]) / 2 - (r[1] - l[1]) / 2, m};
  }
  const Real c = std::sqrt(Real{oracle.a});
  return {(l[1] + r[1]) / 2 - c * (r[0] - l[0]) / 2,
          oracle.a * (l[0] + r[0]) / 2 - c * (r[1] - l[1]) / 2, 0};
}

void relax(const Oracle& oracle, Real dt, Cell& q) {
  if (std::isinf(oracle.eps)) return;
  const bool broadwell = oracle.source == "broadwell";
  Real& v = q[broadwell ? 2 : 1];
  const Real equilibrium = broadwell ? (q[0] + q[1] * q[1] / q[0]) / 2 : q[0] * q[0];
  if (oracle.eps == 0) {
    v = equilibrium;
    return;
  }
  Real source = broadwell ? q[0] * v - (q[0] * q[0] + q[1] * q[1]) / 2 : v - equilibrium;
  if (oracle.source == "nonlinear") source /= 1 + q[0] * q[0] + v * v;
  if (oracle.source == "singular") source /= q[0] * q[0] + v * v;
  const Real s = oracle.beta * dt / oracle.eps;
  v -= (v - equilibrium) * (1 - (1 + s) * std::exp(-s)) + dt / oracle.eps * std::exp(-s) * source;
}

Cell ghost(const std::string& kind, const Cell& edge, const Cell& opposite, const Cell& initial) {
  if (kind == "wall") return {edge[0], -edge[1], edge[2]};
  if (kind == "fixed") return initial;
  return kind == "periodic" ? opposite : edge;
}

}  // namespace

Fields Oracle::advance(const Fields& initial, const std::vector<double>& steps) const {
  const std::size_t n = initial[0].size();
  std::vector<Cell> q(n + 2);
  for (std::size_t k = 0; k < initial.size(); ++k) {
    for (std::size_t i = 1; i <= n; ++i) q[i][k] = initial[k][i - 1];
  }
  const std::vector<Cell> first = q;
  for (const Real dt : steps) {
    q[0] = ghost(left, q[1], q[n], first[1]);
    q[n + 1] = ghost(right, q[n], q[1], first[n]);
    const std::vector<Cell> old = q;
    for (std::size_t i = 1; i <= n; ++i) {
      const Cell in = upwind_flux(*this, old[i - 1], old[i]);
      const Cell out = upwind_flux(*this, old[i], old[i + 1]);
      for (std::size_t k = 0; k < 3; ++k) q[i][k] -= dt / dx * (out[k] - in[k]);
      relax(*this, dt, q[i]);
    }
  }
  Fields result = initial;
  for (std::size_t k = 0; k < initial.size(); ++k) {
    for (std::size_t i = 1; i <= n; ++i) result[k][i - 1] = static_cast<double>(q[i][k]);
  }
  return result;
}

}  // namespace aprelax::test
