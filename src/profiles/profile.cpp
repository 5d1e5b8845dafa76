// A step, a sine and a tanh front have cell averages in closed form. Each has the form U(x) = (1 -
// w(x)) U_from + w(x) U_to, so only the scalar weight w has to be averaged.
#include "profiles/profile.hpp"

#include <algorithm>
#include <cmath>

namespace aprelax {
namespace {

/// A smaller width, or ratio of widths, counts as 0, so that nothing overflows or underflows.
constexpr double kNegligibleWidth = 1e-100;

class Blend final : public Profile {
 public:
  using Weight = std::function<double(double x)>;
  using MeanWeight = std::function<double(const Grid& grid, Index cell)>;

  Blend(State from, State to, Weight weight, MeanWeight mean_weight)
      : from_(std::move(from)),
        to_(std::move(to)),
        weight_(std::move(weight)),
        mean_weight_(std::move(mean_weight)) {}

  void cell_averages(const Grid& grid, Range cells, Rows out) const override {
    for (Index c = 0; c < cells.size(); ++c) store(mean_weight_(grid, cells.begin + c), out, c);
  }
  void point_values(std::span<const double> x, Rows out) const override {
    for (Index c = 0; c < std::ssize(x); ++c) store(weight_(x[c]), out, c);
  }

 private:
  void store(double w, Rows out, Index column) const {
    for (Index k = 0; k < std::ssize(from_); ++k) {
      out[k][column] = w == 1 ? to_[k] : from_[k] + w * (to_[k] - from_[k]);
    }
  }

  State from_;
  State to_;
  Weight weight_;
  MeanWeight mean_weight_;
};

}  // namespace

ProfilePtr riemann_profile(State left, State right, double jump) {
  const auto weight = [=](double x) { return x <= jump ? 1.0 : 0.0; };
  const auto mean_weight = [=](const Grid& grid, Index cell) {
    return std::clamp(grid.position_of(jump) - static_cast<double>(cell), 0.0, 1.0);
  };
  return std::make_shared<Blend>(std::move(right), std::move(left), weight, mean_weight);
}

ProfilePtr sine_profile(State mean, State amplitude, double wavenumber) {
  const auto weight = [=](double x) { return std::sin(wavenumber * x); };
  // A difference of cosines would cancel on a fine mesh.
  const auto mean_weight = [=](const Grid& grid, Index cell) {
    const double half_angle = wavenumber * grid.dx() / 2;
    return weight(grid.centre(cell)) * (std::sin(half_angle) / half_angle);
  };
  std::transform(mean.begin(), mean.end(), amplitude.begin(), amplitude.begin(), std::plus{});
  return std::make_shared<Blend>(std::move(mean), std::move(amplitude), weight, mean_weight);
}

ProfilePtr front_profile(State left, State right, double centre, double width) {
  if (width < kNegligibleWidth) return riemann_profile(std::move(left), std::move(right), centre);
  const auto weight = [=](double x) { return (1 - std::tanh((x - centre) / width)) / 2; };
  // The mean of tanh over (y - h, y + h) is log(cosh(y + h) / cosh(y - h)) / 2h. The first form
  // below does not cancel for small h, the second does not overflow for large h.
  const auto mean_weight = [=](const Grid& grid, Index cell) {
    const double y = (grid.centre(cell) - centre) / width;
    const double h = grid.dx() / 2 / width;
    if (h < kNegligibleWidth) return weight(grid.centre(cell));
    if (h < 1) return (1 - std::atanh(std::tanh(y) * std::tanh(h)) / h) / 2;
    const auto tail = [](double z) { return std::log1p(std::exp(-2 * std::abs(z))); };
    return (1 - std::clamp(y / h, -1.0, 1.0) - (tail(y + h) - tail(y - h)) / (2 * h)) / 2;
  };
  return std::make_shared<Blend>(std::move(right), std::move(left), weight, mean_weight);
}

}  // namespace aprelax
