#include "harness/oracle.hpp"

#include <array>
#include <cmath>

#include "harness/solve.hpp"

namespace aprelax::test {
namespace {

using Real = long double;
using Cell = std::array<Real, 3>;
constexpr std::size_t kGhosts = 2;

struct Equations {
  explicit Equations(const Oracle& oracle)
      : broadwell(oracle.source == "broadwell"),
        offset(oracle.source == "singular" ? 0 : 1),
        divided(oracle.source != "classic"),
        c(broadwell ? 1 : std::sqrt(Real{oracle.a})),
        relaxed(broadwell ? 2 : 1) {}

  [[nodiscard]] Real equilibrium(const Cell& q) const {
    return broadwell ? (q[0] + q[1] * q[1] / q[0]) / 2 : q[0] * q[0];
  }
  [[nodiscard]] Real source(const Cell& q) const {
    if (broadwell) return q[0] * q[2] - (q[0] * q[0] + q[1] * q[1]) / 2;
    return (q[1] - q[0] * q[0]) / (divided ? offset + q[0] * q[0] + q[1] * q[1] : 1);
  }
  /// Upwind or Lax-Friedrichs, which differ only in the diffusion of Broadwell's density.
  [[nodiscard]] Cell flux(const Cell& l, const Cell& r, bool upwind) const {
    const std::size_t k = broadwell && upwind ? 2 : 0;
    return {(l[1] + r[1] - c * (r[k] - l[k])) / 2,
            ((broadwell ? l[2] + r[2] : c * c * (l[0] + r[0])) - c * (r[1] - l[1])) / 2,
            broadwell ? (l[1] + r[1] - (r[2] - l[2])) / 2 : 0};
  }
  /// q[i] plus `side` times its minmod slope, limited wave by wave.
  [[nodiscard]] Cell face(const std::vector<Cell>& q, std::size_t i, Real side) const {
    const auto slope = [&](const Cell& weights) {
      Real behind = 0;
      Real ahead = 0;
      for (std::size_t k = 0; k < 3; ++k) {
        behind += weights[k] * (q[i][k] - q[i - 1][k]);
        ahead += weights[k] * (q[i + 1][k] - q[i][k]);
      }
      return behind * ahead <= 0 ? 0 : side * (std::abs(behind) < std::abs(ahead) ? behind : ahead);
    };
    const Real plus = slope(broadwell ? Cell{0, 1, 1} : Cell{c, 1, 0});
    const Real minus = slope(broadwell ? Cell{0, -1, 1} : Cell{c, -1, 0});
    const Real mean = (plus + minus) / 2;
    return {q[i][0] + (broadwell ? mean + slope({1, 0, -1}) : mean / c),
            q[i][1] + (plus - minus) / 2, q[i][2] + (broadwell ? mean : 0)};
  }

  bool broadwell;
  Real offset;
  bool divided;
  Real c;
  std::size_t relaxed;
};

void fill_ghosts(const Oracle& oracle, std::vector<Cell>& q, const std::vector<Cell>& initial) {
  const std::size_t first = kGhosts;
  const std::size_t last = q.size() - 1 - kGhosts;
  const auto ghost = [&](const std::string& kind, std::size_t edge, std::size_t image,
                         std::size_t opposite) {
    if (kind == "wall") return Cell{q[image][0], -q[image][1], q[image][2]};
    return kind == "fixed" ? initial[edge] : q[kind == "periodic" ? opposite : edge];
  };
  for (std::size_t d = 0; d < kGhosts; ++d) {
    q[first - 1 - d] = ghost(oracle.left, first, first + d, last - d);
    q[last + 1 + d] = ghost(oracle.right, last, last - d, first + d);
  }
}

void oracle_step(const Oracle& oracle, Real dt, std::vector<Cell>& q) {
  const Equations model(oracle);
  const bool is_ap1 = oracle.scheme == "ap1";
  const bool is_explicit = oracle.scheme == "explicit";
  const bool projects = oracle.scheme == "limit" || oracle.eps == 0;
  const Real s = oracle.beta * dt / oracle.eps;
  const Real decay = std::exp(-s);
  const std::vector<Cell> old = q;
  const auto flux = [&](std::size_t i) {
    return is_explicit ? model.flux(model.face(old, i, 0.5), model.face(old, i + 1, -0.5), false)
                       : model.flux(old[i], old[i + 1], is_ap1);
  };
  Cell in = flux(kGhosts - 1);
  for (std::size_t i = kGhosts; i < q.size() - kGhosts; ++i) {
    const Cell out = flux(i);
    for (std::size_t k = 0; k < 3; ++k) q[i][k] -= dt / oracle.dx * (out[k] - in[k]);
    in = out;
    Real& v = q[i][model.relaxed];
    if (projects) {
      v = model.equilibrium(q[i]);
    } else if (is_explicit) {
      v -= dt / oracle.eps * model.source(old[i]);
    } else if (!std::isinf(oracle.eps)) {
      v -= (v - model.equilibrium(q[i])) * (1 - (1 + s) * decay) +
           dt / oracle.eps * decay * model.source(q[i]);
    }
  }
}

}  // namespace

Fields Oracle::advance(const Fields& initial, const std::vector<double>& steps) const {
  const std::size_t n = initial[0].size();
  std::vector<Cell> q(n + 2 * kGhosts);
  for (std::size_t k = 0; k < initial.size(); ++k) {
    for (std::size_t i = 0; i < n; ++i) q[i + kGhosts][k] = initial[k][i];
  }
  const std::vector<Cell> first = q;
  for (const Real dt : steps) {
    fill_ghosts(*this, q, first);
    oracle_step(*this, dt, q);
  }
  Fields result = initial;
  for (std::size_t k = 0; k < initial.size(); ++k) {
    for (std::size_t i = 0; i < n; ++i) result[k][i] = static_cast<double>(q[i + kGhosts][k]);
  }
  return result;
}

Fields oracle_solution(const Setup& setup) {
  const Problem& problem = setup.problem;
  // The label is "broadwell", or as "jinxin, classic source".
  const std::vector<std::string> words = split(problem.model.label, ' ');
  const Oracle oracle{.source = words.at(words.size() > 1 ? 1 : 0),
                      .a = setup.derived.speed_bound.value,
                      .eps = problem.eps,
                      .beta = setup.beta(),
                      .dx = setup.grid().dx(),
                      .left = std::string(name_of(problem.boundaries.left)),
                      .right = std::string(name_of(problem.boundaries.right)),
                      .scheme = std::string(problem.scheme.name)};
  return oracle.advance(averages(*setup.initial, setup.grid(), setup.model->field_count()),
                        std::vector(setup.last_step(), setup.clock().dt()));
}

}  // namespace aprelax::test
