#include "families/bgk/hard_cells.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace aprelax::bgk {
namespace {

/// The total of some weights on the velocities, their mean of y = v - u, and their central moments.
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

  /// With 1 and y - mean, this makes an orthogonal basis of the quadratics.
  [[nodiscard]] double square(double y) const { return (y - mean) * (y - mean - skew) - variance; }

  /// The multiples of the last two that add these amounts to the means of y and y^2, per unit of
  /// the total. `give` is what something else adds to the latter, per unit of the second.
  [[nodiscard]] std::array<double, 2> shift(double of_y, double of_square, double give = 0) const {
    return {of_y / variance, (of_square - (2 * mean + skew) * of_y) / (square_norm + give)};
  }

  double total = 0;
  double mean = 0;
  double variance = 0;
  double skew = 0;
  double square_norm = 0;
};

/// The Maxwellian is exp(b y + c y^2), for the (b, c) at which a convex function is least.
class MaxwellianSearch {
 public:
  MaxwellianSearch(const VelocityGrid& grid, const GasState& state)
      : grid_(grid),
        u_(state.u),
        energy_(grid.dimensions * state.temperature),
        shape_(grid.count) {}

  /// By Newton's method, whose steps are halved until the function falls.
  bool converges() {
    constexpr int kMostSteps = 200;
    c_ = -0.5 / std::max(energy_ / grid_.dimensions, grid_.dv * grid_.dv / 4);
    double value = evaluate(b_, c_);
    const double size = std::abs(u_) + std::sqrt(energy_);
    for (int step = 0; step < kMostSteps; ++step) {
      const Spread spread(grid_, u_, shape_);
      const double lack = energy_ - spread.variance - spread.mean * spread.mean - 2 * transverse();
      if (std::abs(spread.mean) * size + std::abs(lack) <= 4e-15 * size * size) return true;
      const auto [linear, square] = spread.shift(-spread.mean, lack, 4 * std::pow(transverse(), 2));
      const double db = linear - square * (2 * spread.mean + spread.skew);
      double share = 1;
      const double rounding = 1e-14 * (1 + std::abs(value) + std::abs(c_) * energy_);
      const double before = value;
      while (!((value = evaluate(b_ + share * db, c_ + share * square)) <= before + rounding)) {
        if ((share /= 2) < 1e-9) return false;
      }
      b_ += share * db;
      c_ += share * square;
    }
    return false;
  }

  /// Its sum is 1.
  [[nodiscard]] const std::vector<double>& shape() const { return shape_; }
  [[nodiscard]] double transverse() const { return grid_.has_transverse() ? -0.5 / c_ : 0; }

 private:
  double evaluate(double b, double c) {
    for (Index k = 0; k < grid_.count; ++k)
      shape_[k] = (b + c * (grid_.v[k] - u_)) * (grid_.v[k] - u_);
    const double peak = std::ranges::max(shape_);
    double sum = 0;
    for (double& each : shape_) sum += each = std::exp(each - peak);
    for (double& each : shape_) each /= sum;
    return peak + std::log(sum) - c * energy_ - (grid_.has_transverse() ? std::log(-c) : 0);
  }

  const VelocityGrid& grid_;
  double u_;
  /// The mean of |v - u|^2.
  double energy_;
  double b_ = 0;
  double c_ = 0;
  std::vector<double> shape_;
};

/// The least spread about u is that of the two nearest velocities, and the most that of the
/// outermost.
bool has_maxwellian(const VelocityGrid& grid, const GasState& state) {
  const double last = grid.v.back();
  if (!(state.rho > 0 && state.temperature > 0 && std::abs(state.u) < last)) return false;
  const auto above = std::ranges::upper_bound(grid.v, state.u);
  const double energy = grid.dimensions * state.temperature;
  return energy > (above[0] - state.u) * (state.u - above[-1]) &&
         (grid.has_transverse() ? std::isfinite(energy) : energy < last * last - state.u * state.u);
}

/// Raises the negative values to 0, and takes what that adds to the moments from the first
/// distribution, by a quadratic factor. Returns false if there were none.
bool clip_and_restore(const VelocityGrid& grid, double u, std::vector<double>& f) {
  if (std::ranges::all_of(f, [](double each) { return each >= 0; })) return false;
  std::array<double, 3> added{};
  for (Index k = 0; k < grid.rows(); ++k) {
    const double rise = std::max(-f[k], 0.0);
    f[k] += rise;
    if (k >= grid.count) {
      added[2] += 2 * rise;
    } else {
      const double y = grid.v[k] - u;
      added = {added[0] + rise, added[1] + rise * y, added[2] + rise * y * y};
    }
  }
  const Spread spread(grid, u, f);
  const double evenly = added[0] / spread.total;
  const auto [linear, square] = spread.shift(
      added[1] / spread.total - evenly * spread.mean,
      added[2] / spread.total - evenly * (spread.variance + spread.mean * spread.mean));
  for (Index k = 0; k < grid.count; ++k) {
    const double y = grid.v[k] - u;
    f[k] -= f[k] * (evenly + linear * (y - spread.mean) + square * spread.square(y));
  }
  return true;
}

bool has_moments(const VelocityGrid& grid, const GasState& state, const std::vector<double>& f) {
  const double energy = state.u * state.u + grid.dimensions * state.temperature;
  std::array<double, 3> excess{-1, -state.u, -energy};
  for (Index k = 0; k < grid.rows(); ++k) {
    const double share = f[k] / state.rho;
    if (k >= grid.count) {
      excess[2] += 2 * share;
    } else {
      excess = {excess[0] + share, excess[1] + share * grid.v[k],
                excess[2] + share * grid.v[k] * grid.v[k]};
    }
  }
  return std::abs(excess[0]) + std::abs(excess[1]) / std::sqrt(energy) +
             std::abs(excess[2]) / energy <
         1e-13;
}

/// For a state at the very edge of those that the grid can hold. It is on the two nearest
/// velocities, and any further energy is transverse or on the outermost two.
std::vector<double> extreme_distribution(const VelocityGrid& grid, const GasState& state) {
  std::vector<double> f(grid.rows());
  const double last = grid.v.back();
  const double u = std::clamp(state.u, -last, last);
  const Index above =
      std::min(std::ranges::upper_bound(grid.v, u) - grid.v.begin(), grid.count - 1);
  const auto add_pair = [&](Index first, Index low, Index high, double amount) {
    const double upper = (u - grid.v[low]) / (grid.v[high] - grid.v[low]);
    f[first + low] += state.rho * amount * (1 - upper);
    f[first + high] += state.rho * amount * upper;
  };
  const double least = (grid.v[above] - u) * (u - grid.v[above - 1]);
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
  for (Index k = 0; k < grid.count; ++k) out[k][0] = state.rho * search.shape()[k];
  return search.transverse();
}

void mend_negative_values(const VelocityGrid& grid, const GasState& state, Rows f, Rows change) {
  constexpr int kMostRounds = 4;
  std::vector<double> values(grid.rows());
  for (Index k = 0; k < grid.rows(); ++k) values[k] = f[k][0] + change[k][0];
  int rounds = 0;
  while (rounds < kMostRounds && clip_and_restore(grid, state.u, values)) ++rounds;
  if (rounds == kMostRounds || !has_moments(grid, state, values)) {
    // So much was negative that f means little.
    if (!(state.rho > 0 && std::isfinite(state.temperature))) return;
    if (const auto transverse = solve_maxwellian(grid, state, {values.data(), 1})) {
      for (Index k = grid.count; k < grid.rows(); ++k)
        values[k] = *transverse * values[k - grid.count];
    } else {
      values = extreme_distribution(grid, state);
    }
  }
  for (Index k = 0; k < grid.rows(); ++k) change[k][0] = values[k] - f[k][0];
}

}  // namespace aprelax::bgk
