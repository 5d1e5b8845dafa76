// The discrete Maxwellian (Mieussens 2000) is a multiple of exp(b y + c y^2), with y = v - u.
// Newton's method with step halving finds (b, c) as the minimum of the convex function
// log sum_k w_k exp(b y_k + c y_k^2) - c D T, less log(-c) if there are transverse velocities.
#include <algorithm>
#include <array>
#include <cmath>

#include "families/bgk/kernels.hpp"

namespace aprelax::bgk {
namespace {

/// Holds the total of some weights on the velocities, their mean of y, and their central moments.
struct Spread {
  Spread(const VelocityGrid& grid, double u, const std::vector<double>& weights) {
    for (Index k = 0; k < grid.count; ++k) {
      total += weights[k];
      mean += weights[k] * (grid.v[k] - u);
    }
    mean /= total;
    for (Index k = 0; k < grid.count; ++k) {
      const double z = grid.v[k] - u - mean;
      variance += weights[k] * z * z / total;
      skew += weights[k] * z * z * z / total;
    }
    skew /= variance;
    for (Index k = 0; k < grid.count; ++k)
      square_norm += weights[k] * std::pow(square(grid.v[k] - u), 2) / total;
  }

  /// Returns the quadratic that is orthogonal to 1 and to y - mean under these weights.
  [[nodiscard]] double square(double y) const { return (y - mean) * (y - mean - skew) - variance; }

  /// Returns the multiples of y - mean and square(y) that add these amounts to the means of y and
  /// y^2. The transverse energy adds a further `give` to the latter per unit of square(y).
  [[nodiscard]] std::array<double, 2> shift(double of_y, double of_square, double give) const {
    return {of_y / variance, (of_square - (2 * mean + skew) * of_y) / (square_norm + give)};
  }

  double total = 0;
  double mean = 0;
  double variance = 0;
  double skew = 0;
  double square_norm = 0;
};

class MaxwellianSearch {
 public:
  MaxwellianSearch(const VelocityGrid& grid, const GasState& state)
      : grid_(grid),
        u_(state.u),
        energy_(grid.dimensions * state.temperature),
        shape_(grid.count) {}

  bool converges() {
    constexpr int kMostSteps = 200;
    constexpr double kMomentTolerance = 4e-15;  // The moments must match to round-off.
    constexpr double kObjectiveNoise = 1e-14;   // Rounding may raise the function by this much.
    constexpr double kLeastDamping = 1e-9;  // The search has stalled if it needs a shorter step.
    c_ = -0.5 / std::max(energy_ / grid_.dimensions, std::pow(grid_.spacing_at(u_), 2) / 4);
    double value = evaluate(b_, c_);
    const double size = std::abs(u_) + std::sqrt(energy_);
    for (int step = 0; step < kMostSteps; ++step) {
      const Spread spread(grid_, u_, shape_);
      const double lack = energy_ - spread.variance - spread.mean * spread.mean - 2 * transverse();
      if (std::abs(spread.mean) * size + std::abs(lack) <= kMomentTolerance * size * size)
        return true;
      const auto [linear, square] = spread.shift(-spread.mean, lack, 4 * std::pow(transverse(), 2));
      const double db = linear - square * (2 * spread.mean + spread.skew);
      double share = 1;
      const double rounding = kObjectiveNoise * (1 + std::abs(value) + std::abs(c_) * energy_);
      const double before = value;
      while (!((value = evaluate(b_ + share * db, c_ + share * square)) <= before + rounding)) {
        if ((share /= 2) < kLeastDamping) return false;
      }
      b_ += share * db;
      c_ += share * square;
    }
    return false;
  }

  /// The shape includes the weights of the grid, and sums to 1.
  [[nodiscard]] const std::vector<double>& shape() const { return shape_; }
  [[nodiscard]] double transverse() const { return grid_.has_transverse() ? -0.5 / c_ : 0; }

 private:
  double evaluate(double b, double c) {
    for (Index k = 0; k < grid_.count; ++k)
      shape_[k] = (b + c * (grid_.v[k] - u_)) * (grid_.v[k] - u_);
    const double peak = std::ranges::max(shape_);
    double sum = 0;
    for (Index k = 0; k < grid_.count; ++k)
      sum += shape_[k] = grid_.weights[k] * std::exp(shape_[k] - peak);
    for (double& each : shape_) each /= sum;
    return peak + std::log(sum) - c * energy_ - (grid_.has_transverse() ? std::log(-c) : 0);
  }

  const VelocityGrid& grid_;
  double u_;
  double energy_;  // D T is the mean of |v - u|^2.
  double b_ = 0;
  double c_ = 0;
  std::vector<double> shape_;
};

/// The variance must lie between those of the two nearest velocities and of the two outermost.
bool has_maxwellian(const VelocityGrid& grid, const GasState& state) {
  const double last = grid.v.back();
  if (!(state.rho > 0 && state.temperature > 0 && std::abs(state.u) < last)) return false;
  const auto above = std::ranges::upper_bound(grid.v, state.u);
  const double energy = grid.dimensions * state.temperature;
  return energy > (above[0] - state.u) * (state.u - above[-1]) &&
         (grid.has_transverse() ? std::isfinite(energy) : energy < last * last - state.u * state.u);
}

/// Returns a distribution for a state at the edge of those that the grid can hold. Its mass is on
/// the two nearest velocities, and any further energy is transverse or on the outermost two.
/// It is empty if the state is beyond that edge by more than rounding.
std::vector<double> extreme_distribution(const VelocityGrid& grid, const GasState& state) {
  std::vector<double> f(grid.rows());
  const double last = grid.v.back();
  const double u = std::clamp(state.u, -last, last);
  const Index above =
      std::min(std::ranges::upper_bound(grid.v, u) - grid.v.begin(), grid.count - 1);
  const auto add_pair = [&](Index first, Index low, Index high, double amount) {
    const double upper = (u - grid.v[low]) / (grid.v[high] - grid.v[low]);
    f[first + low] += state.rho * amount * (1 - upper) / grid.weights[low];
    f[first + high] += state.rho * amount * upper / grid.weights[high];
  };
  const double least = (grid.v[above] - u) * (u - grid.v[above - 1]);
  constexpr double kEdgeRounding = 1e-12;
  const double beyond =
      std::max(least - grid.dimensions * state.temperature, std::abs(state.u - u) * last);
  if (beyond > kEdgeRounding * (last * last + state.w * state.w)) return {};
  const double spare = std::max(grid.dimensions * state.temperature - least, 0.0);
  const double room = std::max(last * last - u * u - least, spare);
  const double outer = grid.has_transverse() || spare == 0 ? 0 : spare / room;
  add_pair(0, above - 1, above, 1 - outer);
  add_pair(0, 0, grid.count - 1, outer);
  if (grid.has_transverse()) add_pair(grid.count, above - 1, above, spare / 2);
  return f;
}

}  // namespace

std::optional<double> solve_maxwellian(const VelocityGrid& grid, const GasState& state, Rows out) {
  if (!has_maxwellian(grid, state)) return {};
  MaxwellianSearch search(grid, state);
  if (!search.converges()) return {};
  for (Index k = 0; k < grid.count; ++k)
    out[k][0] = state.rho * search.shape()[k] / grid.weights[k];
  return search.transverse();
}

std::vector<double> any_distribution(const VelocityGrid& grid, const GasState& state) {
  std::vector<double> f(grid.rows());
  if (const auto transverse = solve_maxwellian(grid, state, {f.data(), 1})) {
    for (Index k = 0; k < grid.count && grid.has_transverse(); ++k)
      f[grid.count + k] = *transverse * f[k];
  } else {
    f = extreme_distribution(grid, state);
  }
  if (!f.empty()) set_sliding(grid, state.w, {f.data(), 1});
  return f;
}

}  // namespace aprelax::bgk
