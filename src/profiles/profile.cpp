#include "profiles/profile.hpp"

#include <algorithm>
#include <cmath>

namespace aprelax {
namespace {

/// A profile that moves between two states: (1 - w) from + w to, for a scalar weight w(x).
class Blend : public Profile {
 public:
  Blend(State from, State to) : from_(std::move(from)), to_(std::move(to)) {}

  void cell_averages(const Grid& grid, Range cells, Rows out) const final {
    for (Index c = 0; c < cells.size(); ++c) store(mean_weight(grid, cells.begin + c), out, c);
  }
  void point_values(std::span<const double> x, Rows out) const final {
    for (Index c = 0; c < std::ssize(x); ++c) store(weight(x[c]), out, c);
  }

 private:
  [[nodiscard]] virtual double weight(double x) const = 0;
  [[nodiscard]] virtual double mean_weight(const Grid& grid, Index cell) const = 0;

  void store(double w, Rows out, Index column) const {
    for (Index k = 0; k < std::ssize(from_); ++k) {
      out[k][column] = w == 1 ? to_[k] : from_[k] + w * (to_[k] - from_[k]);
    }
  }

  State from_;
  State to_;
};

class Step final : public Blend {
 public:
  Step(State left, State right, double jump)
      : Blend(std::move(right), std::move(left)), jump_(jump) {}

 private:
  [[nodiscard]] double weight(double x) const override { return x <= jump_ ? 1 : 0; }
  [[nodiscard]] double mean_weight(const Grid& grid, Index cell) const override {
    return std::clamp(grid.position_of(jump_) - static_cast<double>(cell), 0.0, 1.0);
  }

  double jump_;
};

class Sine final : public Blend {
 public:
  Sine(State mean, State crest, double wavenumber)
      : Blend(std::move(mean), std::move(crest)), wavenumber_(wavenumber) {}

 private:
  [[nodiscard]] double weight(double x) const override { return std::sin(wavenumber_ * x); }
  // A difference of cosines would cancel on a fine mesh.
  [[nodiscard]] double mean_weight(const Grid& grid, Index cell) const override {
    const double half_angle = wavenumber_ * grid.dx() / 2;
    return weight(grid.centre(cell)) * (std::sin(half_angle) / half_angle);
  }

  double wavenumber_;
};

/// (1 - tanh((x - centre) / width)) / 2
class Front final : public Blend {
 public:
  Front(State left, State right, double centre, double width)
      : Blend(std::move(right), std::move(left)), centre_(centre), width_(width) {}

 private:
  [[nodiscard]] double weight(double x) const override {
    return (1 - std::tanh((x - centre_) / width_)) / 2;
  }
  // The mean of tanh over (y - h, y + h) is log(cosh(y + h) / cosh(y - h)) / 2h. The first form
  // below does not cancel for small h, the second does not overflow for large h.
  [[nodiscard]] double mean_weight(const Grid& grid, Index cell) const override {
    const double y = (grid.centre(cell) - centre_) / width_;
    const double h = grid.dx() / 2 / width_;
    if (h < 1e-100) return weight(grid.centre(cell));
    if (h < 1) return (1 - std::atanh(std::tanh(y) * std::tanh(h)) / h) / 2;
    const auto tail = [](double z) { return std::log1p(std::exp(-2 * std::abs(z))); };
    return (1 - std::clamp(y / h, -1.0, 1.0) - (tail(y + h) - tail(y - h)) / (2 * h)) / 2;
  }

  double centre_;
  double width_;
};

}  // namespace

ProfilePtr riemann_profile(State left, State right, double jump) {
  return std::make_shared<Step>(std::move(left), std::move(right), jump);
}

ProfilePtr sine_profile(State mean, State amplitude, double wavenumber) {
  std::transform(mean.begin(), mean.end(), amplitude.begin(), amplitude.begin(), std::plus{});
  return std::make_shared<Sine>(std::move(mean), std::move(amplitude), wavenumber);
}

ProfilePtr front_profile(State left, State right, double centre, double width) {
  if (width < 1e-100) return riemann_profile(std::move(left), std::move(right), centre);
  return std::make_shared<Front>(std::move(left), std::move(right), centre, width);
}

}  // namespace aprelax
