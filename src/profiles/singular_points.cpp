// A profile is singular where it has no value, as sin(x)/x at 0, or no bound, as log(x). One side
// of such a point is cut into shells 2^-(k+1) < |x - point| / width < 2^-k, with the means m_k.
// The side's mean, sum_k 2^-(k+1) m_k, and the limit of m_k are extrapolated by the epsilon
// algorithm (Wynn 1956): e_{j+1}(n) = e_{j-1}(n + 1) + 1 / (e_j(n + 1) - e_j(n)).
#include "profiles/singular_points.hpp"

#include <algorithm>
#include <array>
#include <cfloat>
#include <cmath>
#include <utility>

namespace aprelax {
namespace {

// These are the positive nodes and the weights of the 10-point Gauss-Legendre rule on (-1, 1).
constexpr std::array kGaussNodes{0.14887433898163121, 0.43339539412924719, 0.67940956829902441,
                                 0.86506336668898451, 0.97390652851717172};
constexpr std::array kGaussWeights{0.29552422471475287, 0.26926671930999636, 0.21908636251598204,
                                   0.14945134915058059, 0.06667134430868814};
constexpr Index kGaussCount = 10;

double gauss_mean(const double* values) {
  double excess = 0;
  for (Index n = 0; n < kGaussCount; ++n) excess += kGaussWeights[n / 2] * (values[n] - values[0]);
  return values[0] + excess / 2;
}

struct Extrapolated {
  double value;
  double error;
};

/// Returns the limit of a sum of geometric sequences, by the epsilon algorithm. It takes the
/// estimate that agrees best with its neighbours, as cancellation may spoil the late terms.
Extrapolated limit_of(std::vector<double> column) {
  const std::size_t count = column.size();
  Extrapolated best{column.at(count - 1), std::abs(column.at(count - 1) - column.at(count - 2))};
  bool accelerated = false;
  std::vector<double> before(count, 0.0);
  for (std::size_t order = 1; order < count; ++order) {
    std::vector<double> next(count - order);
    for (std::size_t n = 0; n < next.size(); ++n) {
      next[n] = before[n + 1] + 1 / (column[n + 1] - column[n]);
    }
    before = std::exchange(column, std::move(next));
    for (std::size_t n = 0; order % 2 == 0 && n + 2 < column.size(); ++n) {
      const double error =
          std::abs(column[n + 1] - column[n]) + std::abs(column[n + 2] - column[n + 1]);
      if (std::isfinite(error) && (!accelerated || error < best.error)) {
        best = {column[n + 1], error};
        accelerated = true;
      }
    }
  }
  return best;
}

/// For |x|^-p the differences of the shells' means grow by the factor 2^p from shell to shell.
OneSide side_from_shells(const std::vector<double>& means) {
  constexpr double kDivergentGrowth = 1.998;  // 1/x has 2, and no integral.
  constexpr double kUnboundedGrowth = 0.99;   // log(x) has 1, and no limit.
  constexpr double kZeroLimit = 1e-6;  // A limit below this share of the outer mean counts as 0.
  // The growth is the least ratio over the innermost shells, and too few shells show none.
  constexpr Index kGrowthShells = 8;
  constexpr Index kFewestForGrowth = 6;
  const Index count = std::ssize(means);
  double growth = count >= kFewestForGrowth ? HUGE_VAL : 0;
  for (Index k = std::max<Index>(2, count - kGrowthShells); k < count; ++k) {
    const double ratio = (means[k] - means[k - 1]) / (means[k - 1] - means[k - 2]);
    growth = std::isfinite(ratio) ? std::min(growth, ratio) : 0;
  }
  if (growth > kDivergentGrowth) return {means.back() * HUGE_VAL, 0, {}};

  // Each partial sum uses its last shell's mean for all the shells inside it.
  std::vector<double> sums;
  double sum = 0;
  for (Index k = 0; k < count; ++k) {
    const double share = std::ldexp(means[k], -static_cast<int>(k) - 1);
    sum += share;
    sums.push_back(sum + share);
  }
  const Extrapolated mean = limit_of(sums);
  if (growth > kUnboundedGrowth) return {mean.value, mean.error, {}};
  const double limit = limit_of(means).value;
  if (std::abs(limit) < kZeroLimit * std::abs(means[0])) return {mean.value, mean.error, 0.0};
  // sin(1/x) has no limit, but must not get a value outside its range.
  const auto [low, high] = std::ranges::minmax(means);
  return {mean.value, mean.error, std::clamp(limit, low - (high - low), high + (high - low))};
}

/// Returns the value that a field is given at its singular point x, unless it has no integral.
std::optional<double> stand_in(const SingularPoints& points, const Grid& grid, double x,
                               Index field) {
  constexpr double kSidesInDomain = 4096;  // A side is as wide as the quadrature's widest part.
  const double reach = grid.length() / kSidesInDomain;
  std::optional<double> largest;
  for (const double direction : {-1.0, 1.0}) {
    if (direction < 0 ? x - reach < grid.left : x + reach > grid.right) continue;
    const OneSide side = points.beside(x, direction * reach)[field];
    if (!std::isfinite(side.mean)) return {};
    const double value =
        side.limit ? *side.limit
                   : points.beside(x, direction * std::min(reach, grid.dx() / 2))[field].mean;
    if (!largest || std::abs(value) > std::abs(*largest)) largest = value;
  }
  return largest;
}

}  // namespace

SingularPoints::SingularPoints(const Profile& profile, Index fields, const Grid& grid)
    : profile_(profile),
      fields_(fields),
      spacing_(DBL_EPSILON * std::max(std::abs(grid.left), std::abs(grid.right))) {}

RowBuffer SingularPoints::values_at(std::span<const double> x) const {
  RowBuffer values(fields_, std::ssize(x));
  profile_.point_values(x, values.rows());
  return values;
}

/// Closes in on the largest second difference, on ever finer grids.
double SingularPoints::roughest_point(double from, double to, Index field) const {
  constexpr Index kSteps = 32;
  std::array<double, kSteps + 1> x{};
  while (true) {
    for (Index i = 0; i <= kSteps; ++i) x[i] = std::lerp(from, to, static_cast<double>(i) / kSteps);
    const RowBuffer values = values_at(x);
    const double* f = values[field];
    for (Index i = 0; i <= kSteps; ++i) {
      if (!std::isfinite(f[i])) return x[i];
    }
    const auto bend = [&](Index i) { return std::abs(f[i - 1] - 2 * f[i] + f[i + 1]); };
    Index peak = 1;
    for (Index i = 2; i < kSteps; ++i) peak = bend(i) > bend(peak) ? i : peak;
    if (!(to - from > kSteps * spacing_)) return x[peak];
    from = x[std::max<Index>(peak - 2, 0)];
    to = x[std::min(peak + 2, kSteps)];
  }
}

std::optional<double> SingularPoints::find(double from, double to, Index field,
                                           double scale) const {
  // Toward a logarithm or a pole the differences do not shrink, while beside a jump they vanish.
  constexpr double kLeastRatio = 0.9;
  constexpr double kLeastRise = 1e-6;  // A difference below this share of the scale is ignored.
  const auto is_singular = [&](double point) {
    std::vector<double> x{point};
    for (const double distance : {-1, -16, -256, 1, 16, 256}) {
      x.push_back(std::clamp(point + distance * blur(), from, to));
    }
    const RowBuffer values = values_at(x);
    const double* f = values[field];
    const auto grows = [&](const double* side) {
      return std::abs(side[0] - side[1]) >
             std::max(kLeastRise * scale, kLeastRatio * std::abs(side[1] - side[2]));
    };
    return !std::isfinite(f[0]) || grows(f + 1) || grows(f + 4);
  };
  // Cancellation, as in (1 - cos x)/x^2, can hide the point, so the usual place, 0, is tried first.
  if (from - blur() <= 0 && 0 <= to + blur() && is_singular(0)) return 0.0;
  const double point = roughest_point(from, to, field);
  return is_singular(point) ? std::optional(point) : std::nullopt;
}

std::vector<OneSide> SingularPoints::beside(double point, double width) const {
  constexpr int kSpareBits = 14;    // The shells stop this many bits short of the rounding of x.
  constexpr int kFewestShells = 4;  // The extrapolation needs a few terms.
  constexpr int kMostShells = 16;   // This bounds the work.
  const int shells = std::clamp(std::ilogb(1 + std::abs(width) / spacing_) - kSpareBits,
                                kFewestShells, kMostShells);
  // Each shell is integrated whole and in halves, and the difference estimates the error.
  std::vector<double> x;
  for (int k = 0; k < shells; ++k) {
    for (const auto& [centre, radius] : {std::pair{0.75, 0.25}, {0.625, 0.125}, {0.875, 0.125}}) {
      for (Index n = 0; n < kGaussCount; ++n) {
        const double node = n % 2 == 0 ? kGaussNodes[n / 2] : -kGaussNodes[n / 2];
        x.push_back(point + std::ldexp(width, -k) * (centre + radius * node));
      }
    }
  }
  const RowBuffer values = values_at(x);
  std::vector<OneSide> sides;
  for (Index field = 0; field < fields_; ++field) {
    constexpr int kOuterShells = 8;  // These lie far enough out to be free of cancellation.
    std::vector<double> means;
    double roughness = 0;
    for (int k = 0; k < shells; ++k) {
      const double* f = values[field] + 3 * kGaussCount * k;
      // Close to the point a divisor may cancel to 0.
      if (k >= kOuterShells &&
          std::any_of(f, f + 3 * kGaussCount, [](double value) { return std::isinf(value); })) {
        break;
      }
      means.push_back((gauss_mean(f + kGaussCount) + gauss_mean(f + 2 * kGaussCount)) / 2);
      if (k < kOuterShells) roughness += std::ldexp(std::abs(means.back() - gauss_mean(f)), -k - 1);
    }
    const bool exists = std::ranges::all_of(means, [](double mean) { return std::isfinite(mean); });
    sides.push_back(exists ? side_from_shells(means) : OneSide{NAN, 0, {}});
    sides.back().error += roughness;
  }
  return sides;
}

ProfilePtr with_limits_at_singular_points(const ProfilePtr& profile, int fields, const Grid& grid) {
  const auto values = [=](std::span<const double> x, Rows out) {
    profile->point_values(x, out);
    const SingularPoints points(*profile, fields, grid);
    for (Index i = 0; i < std::ssize(x); ++i) {
      for (Index k = 0; k < fields; ++k) {
        if (std::isfinite(out[k][i])) continue;
        const auto value = stand_in(points, grid, x[i], k);
        if (!value) return;  // The data will be refused.
        out[k][i] = *value;
      }
    }
  };
  return make_profile(std::bind_front(&Profile::cell_averages, profile), values, profile);
}

}  // namespace aprelax
