// Burgers' equation u_t + (u^2)_x = 0, by characteristics (Whitham 1974). A jump becomes a shock of
// speed u_left + u_right or the fan u = x / 2t, and a sine wave becomes u = sin k (x - 2 u t).
#include <cmath>
#include <numbers>

#include "families/jinxin/family.hpp"
#include "profiles/quadrature.hpp"

namespace aprelax::jinxin {
namespace {

/// Gives u(x), and v = u^2.
ProfilePtr burgers_profile(auto u) {
  return point_profile(2, [u](std::span<const double> x, Rows out) {
    for (Index i = 0; i < std::ssize(x); ++i) {
      out[0][i] = u(x[i]);
      out[1][i] = out[0][i] * out[0][i];
    }
  });
}

ProfilePtr riemann_solution(const Grid& grid, double time, double left, double right, double jump) {
  if (!(grid.left < jump && jump < grid.right)) return nullptr;
  if (left >= right) {
    return riemann_profile({left, left * left}, {right, right * right},
                           jump + (left + right) * time);
  }
  return burgers_profile(
      [=](double x) { return std::clamp((x - jump) / (2 * time), left, right); });
}

ProfilePtr sine_solution(const Grid& grid, double time) {
  constexpr double kWavenumber = 2 * std::numbers::pi;
  const double steepness = 2 * kWavenumber * time;
  if (grid.length() != std::round(grid.length()) || steepness >= 1) return nullptr;
  // Newton's method converges quadratically, so the value after so small a step is at round-off.
  constexpr double kLastStep = 1e-11;
  constexpr int kMostIterations = 100;
  return burgers_profile([=](double x) {
    double low = -1;
    double high = 1;
    double u = 0;
    for (int iteration = 0; iteration < kMostIterations; ++iteration) {
      const double phase = kWavenumber * x - steepness * u;
      const double residual = u - std::sin(phase);
      (residual > 0 ? high : low) = u;
      const double next = u - residual / (1 + steepness * std::cos(phase));
      if (std::abs(next - u) < kLastStep) return next;
      u = low < next && next < high ? next : (low + high) / 2;
    }
    return u;
  });
}

}  // namespace

ProfilePtr burgers_solution(const Setup& setup, double time) {
  const auto [left, right] = setup.problem.boundaries;
  const InitialData& data = setup.problem.initial;
  if (setup.eps() != 0 || time <= 0 || left != right) return nullptr;
  if (const auto& states = data.riemann; states && left == Boundary::outflow)
    return riemann_solution(setup.grid(), time, states->left[0], states->right[0], states->jump);
  const bool is_sine = data.preset == "jinxin_smooth" && left == Boundary::periodic;
  return is_sine ? sine_solution(setup.grid(), time) : nullptr;
}

}  // namespace aprelax::jinxin
