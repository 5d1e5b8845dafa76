// A step, a sine and a tanh front have cell averages in closed form. Each has the form U(x) = (1 -
// w(x)) U_from + w(x) U_to, so only the scalar weight w has to be averaged.
#include "profiles/profile.hpp"

#include <algorithm>
#include <cmath>

namespace aprelax {
namespace {

/// A smaller width, or ratio of widths, counts as 0, so that nothing overflows or underflows.
constexpr double kNegligibleWidth = 1e-100;

class FunctionProfile final : public Profile {
 public:
  FunctionProfile(CellAverages averages, PointValues values, ProfilePtr origin)
      : averages_(std::move(averages)), values_(std::move(values)), origin_(std::move(origin)) {}

  void cell_averages(const Grid& grid, Range cells, Rows out) const override {
    averages_(grid, cells, out);
  }
  void point_values(std::span<const double> x, Rows out) const override { values_(x, out); }
  [[nodiscard]] std::vector<std::string> warnings(const Grid& grid) const override {
    return origin_ ? origin_->warnings(grid) : Profile::warnings(grid);
  }
  [[nodiscard]] std::uint64_t checksum() const override {
    return origin_ ? origin_->checksum() : 0;
  }

 private:
  CellAverages averages_;
  PointValues values_;
  ProfilePtr origin_;
};

ProfilePtr blend(const State& from, const State& to, auto weight, auto mean_weight) {
  const auto store = [=](double w, Rows out, Index column) {
    for (Index k = 0; k < std::ssize(from); ++k) {
      out[k][column] = w == 1 ? to[k] : from[k] + w * (to[k] - from[k]);
    }
  };
  return make_profile(
      [=](const Grid& grid, Range cells, Rows out) {
        for (Index c = 0; c < cells.size(); ++c) store(mean_weight(grid, cells.begin + c), out, c);
      },
      [=](std::span<const double> x, Rows out) {
        for (Index c = 0; c < std::ssize(x); ++c) store(weight(x[c]), out, c);
      });
}

}  // namespace

ProfilePtr make_profile(CellAverages averages, PointValues values, ProfilePtr origin) {
  return std::make_shared<FunctionProfile>(std::move(averages), std::move(values),
                                           std::move(origin));
}

PointValues map_point_values(const ProfilePtr& profile, int inputs, const StateFunction& map) {
  return [=](std::span<const double> x, Rows out) {
    const StateBuffer states(inputs, x);
    profile->point_values(x, states.rows());
    map(states, out);
  };
}

ProfilePtr map_cell_averages(const ProfilePtr& profile, int inputs, const StateFunction& map) {
  const auto mapped = [=](const Grid& grid, Range cells, Rows out) {
    const RowBuffer averages(inputs, cells.size());
    profile->cell_averages(grid, cells, averages.rows());
    map(Centres(grid, cells).of(averages.rows()), out);
  };
  return make_profile(mapped, map_point_values(profile, inputs, map), profile);
}

ProfilePtr riemann_profile(const State& left, const State& right, double jump) {
  const auto weight = [=](double x) { return x <= jump ? 1.0 : 0.0; };
  const auto mean_weight = [=](const Grid& grid, Index cell) {
    return std::clamp(grid.position_of(jump) - static_cast<double>(cell), 0.0, 1.0);
  };
  return blend(right, left, weight, mean_weight);
}

ProfilePtr sine_profile(const State& mean, State amplitude, double wavenumber) {
  const auto weight = [=](double x) { return std::sin(wavenumber * x); };
  // A difference of cosines would cancel on a fine mesh.
  const auto mean_weight = [=](const Grid& grid, Index cell) {
    const double half_angle = wavenumber * grid.dx() / 2;
    return weight(grid.centre(cell)) * (std::sin(half_angle) / half_angle);
  };
  std::transform(mean.begin(), mean.end(), amplitude.begin(), amplitude.begin(), std::plus{});
  return blend(mean, amplitude, weight, mean_weight);
}

ProfilePtr front_profile(const State& left, const State& right, double centre, double width) {
  if (width < kNegligibleWidth) return riemann_profile(left, right, centre);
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
  return blend(right, left, weight, mean_weight);
}

}  // namespace aprelax
