#include "problem/exact_solutions.hpp"

#include <cmath>
#include <numbers>

#include "data/quadrature.hpp"

namespace aprelax {
namespace {

/// Each characteristic variable moves at its own speed.
class Transported final : public PointProfile {
 public:
  Transported(Setup setup, double time)
      : PointProfile(setup.model->field_count()), setup_(std::move(setup)), time_(time) {}

  void point_values(std::span<const double> x, Rows out) const override {
    const Model& model = *setup_.model;
    const Index count = std::ssize(x);
    const RowBuffer data(model.field_count(), count);
    std::vector<double> feet(count);
    std::vector<int> mirrored(count);
    for (int j = 0; j < model.field_count(); ++j) std::fill_n(out[j], count, 0.0);
    for (int k = 0; k < model.field_count(); ++k) {
      for (Index i = 0; i < count; ++i) {
        std::tie(feet[i], mirrored[i]) = fold(x[i] - model.speeds[k] * time_);
      }
      setup_.initial->point_values(feet, data.rows());
      for (Index i = 0; i < count; ++i) {
        double f = 0;
        for (int j = 0; j < model.field_count(); ++j) {
          f += model.to_characteristic[k][j] * data[j][i] *
               (mirrored[i] != 0 ? model.mirror_signs[j] : 1);
        }
        for (int j = 0; j < model.field_count(); ++j) out[j][i] += model.to_fields[j][k] * f;
      }
    }
  }

 private:
  /// The point of the domain that supplies the data at x, and whether a wall has mirrored them.
  [[nodiscard]] std::tuple<double, bool> fold(double x) const {
    const Grid& grid = setup_.grid();
    const auto [left, right] = setup_.problem.boundaries;
    if (left == right && (left == Boundary::periodic || left == Boundary::wall)) {
      const double period = grid.length() * (left == Boundary::wall ? 2 : 1);
      x -= period * std::floor((x - grid.left) / period);
    }
    const bool off_left = x < grid.left && left == Boundary::wall;
    const bool off_right = x > grid.right && right == Boundary::wall;
    if (off_left || off_right) x = 2 * (off_left ? grid.left : grid.right) - x;
    return {std::clamp(x, grid.left, grid.right), off_left || off_right};
  }

  Setup setup_;
  double time_;
};

/// u(x) and v = u^2.
class BurgersProfile final : public PointProfile {
 public:
  explicit BurgersProfile(std::function<double(double)> u) : PointProfile(2), u_(std::move(u)) {}

  void point_values(std::span<const double> x, Rows out) const override {
    for (Index i = 0; i < std::ssize(x); ++i) {
      out[0][i] = u_(x[i]);
      out[1][i] = out[0][i] * out[0][i];
    }
  }

 private:
  std::function<double(double)> u_;
};

bool solves_burgers(const Setup& setup, double time) {
  return setup.problem.model.has_burgers_limit && setup.eps() == 0 && time > 0;
}

bool both_ends(const Setup& setup, Boundary kind) {
  return setup.problem.boundaries.left == kind && setup.problem.boundaries.right == kind;
}

}  // namespace

ProfilePtr exact_solution(const Setup& setup, double time) {
  const auto& own = setup.problem.initial.exact;
  if (!own) return nullptr;
  return std::isinf(setup.eps()) ? std::make_shared<Transported>(setup, time) : own(setup, time);
}

ProfilePtr burgers_riemann_solution(const Setup& setup, double time, double left, double right,
                                    double jump) {
  const bool inside = setup.grid().left < jump && jump < setup.grid().right;
  if (!solves_burgers(setup, time) || !both_ends(setup, Boundary::outflow) || !inside)
    return nullptr;
  if (left >= right) {
    return riemann_profile({left, left * left}, {right, right * right},
                           jump + (left + right) * time);
  }
  return std::make_shared<BurgersProfile>(
      [=](double x) { return std::clamp((x - jump) / (2 * time), left, right); });
}

ProfilePtr burgers_sine_solution(const Setup& setup, double time) {
  constexpr double kWavenumber = 2 * std::numbers::pi;
  const double steepness = 2 * kWavenumber * time;
  const bool whole_waves = setup.grid().length() == std::round(setup.grid().length());
  if (!solves_burgers(setup, time) || !both_ends(setup, Boundary::periodic) || !whole_waves ||
      steepness >= 1) {
    return nullptr;
  }
  // u = sin k (x - 2 u t), by Newton's method within a shrinking bracket.
  return std::make_shared<BurgersProfile>([=](double x) {
    double low = -1;
    double high = 1;
    double u = 0;
    for (int iteration = 0; iteration < 100; ++iteration) {
      const double phase = kWavenumber * x - steepness * u;
      const double residual = u - std::sin(phase);
      (residual > 0 ? high : low) = u;
      const double next = u - residual / (1 + steepness * std::cos(phase));
      if (std::abs(next - u) < 1e-11) return next;
      u = low < next && next < high ? next : (low + high) / 2;
    }
    return u;
  });
}

ProfilePtr broadwell_shock_solution(const Setup& setup, double time) {
  const auto [left, right] = setup.problem.boundaries;
  if (left == Boundary::periodic || left == Boundary::wall || right == Boundary::wall)
    return nullptr;
  // The ends do not follow the shock's tails, so those must be negligible there.
  constexpr double kLargestTail = 1e-10;
  const std::array ends{setup.grid().left, setup.grid().right};
  const RowBuffer first(3, 2);
  const RowBuffer last(3, 2);
  ProfilePtr shock = broadwell_shock_profile(2, setup.eps(), time);
  broadwell_shock_profile(2, setup.eps(), 0)->point_values(ends, first.rows());
  shock->point_values(ends, last.rows());
  return 2 - first[0][0] < kLargestTail && last[0][1] - 1 < kLargestTail ? shock : nullptr;
}

}  // namespace aprelax
