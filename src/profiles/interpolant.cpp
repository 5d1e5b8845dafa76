// Equally spaced values are interpolated by Newton's forward-difference formula on 8 points,
// p(s) = sum_k (Delta^k f_0 / k!) s (s - 1) ... (s - k + 1), which is of eighth order.
// The most central smooth stencil is taken. If none is smooth, the central polynomial is blended
// with the straight line between the two neighbours, so that a jump makes no new extremum.
#include "profiles/interpolant.hpp"

#include <algorithm>
#include <cmath>

namespace aprelax {
namespace {

// The 4-point Gauss-Legendre rule on (-1/2, 1/2) is exact up to degree 7.
constexpr std::array kFourNodes{-0.43056815579702629, 0.43056815579702629, -0.16999052179242813,
                                0.16999052179242813};
constexpr std::array kFourWeights{0.17392742256872693, 0.17392742256872693, 0.32607257743127307,
                                  0.32607257743127307};

/// Returns the means of the Newton basis 1, s, s (s - 1), ... over an interval.
constexpr std::array<double, 8> newton_means(double middle, double width) {
  std::array<double, 8> means{1};
  std::array terms = kFourWeights;
  for (std::size_t k = 1; k < means.size(); ++k) {
    for (std::size_t n = 0; n < terms.size(); ++n) {
      terms[n] *= middle + kFourNodes[n] * width - static_cast<double>(k - 1);
    }
    means[k] = (terms[0] + terms[2]) + (terms[1] + terms[3]);
  }
  return means;
}

constexpr std::array kCentralMeans = newton_means(3.5, 1);

}  // namespace

Interpolant::Interpolant(std::span<const double> values, Index left)
    : start_(values[std::max<Index>(left, 0)]),
      end_(values[std::min(left + 1, std::ssize(values) - 1)]) {
  const Index last = std::max<Index>(0, std::ssize(values) - kPoints);
  const auto fits = [&](Index offset) {
    return fit(values, std::clamp<Index>(left - 3 + offset, 0, last), left);
  };
  for (const Index offset : {0, -1, 1, -2, 2, -3, 3}) {
    if (fits(offset)) return;
  }
  fits(0);
  limit(values, left);
}

bool Interpolant::fit(std::span<const double> values, Index first, Index left) {
  const Index count = std::min(kPoints, std::ssize(values));
  std::array<double, kPoints> differences{};
  lowest_ = highest_ = values[first];
  for (Index n = 0; n < kPoints; ++n) {
    differences[n] = values[first + std::min(n, count - 1)];
    lowest_ = std::min(lowest_, differences[n]);
    highest_ = std::max(highest_, differences[n]);
  }
  shift_ = static_cast<double>(left - first);
  std::array<double, kPoints> largest{};
  double factorial = 1;
#pragma GCC unroll 8
  for (Index order = 0; order < kPoints; ++order) {
    coefficients_[order] = order < count ? differences[0] * (1 / factorial) : 0;
    factorial *= static_cast<double>(order + 1);
#pragma GCC unroll 8
    for (Index n = 0; n + order < kPoints; ++n) {
      largest[order] = std::max(largest[order], std::abs(differences[n]));
      if (n + order + 1 < kPoints) differences[n] = differences[n + 1] - differences[n];
    }
  }
  // At a jump or a kink the fifth differences are at least as large as the second. A sine passes
  // with 8 points in its period.
  constexpr double kDifferenceNoise = 1e-14;  // Smaller relative differences are round-off.
  const double rounding = kDifferenceNoise * largest[0];
  return count == kPoints && largest[5] <= largest[2] / 2 + rounding;
}

/// Keeps the function between the two neighbours, except for what a smooth extremum may add.
void Interpolant::limit(std::span<const double> values, Index left) {
  const Index count = std::ssize(values);
  if (left < 0 || left + 1 >= count) {
    share_ = 0;
    return;
  }
  double least_bend = count > 2 ? HUGE_VAL : 0;
  double most_bend = -least_bend;
  for (Index n = std::max<Index>(1, left - 1); n <= std::min(left + 2, count - 2); ++n) {
    const double bend = values[n - 1] - 2 * values[n] + values[n + 1];
    least_bend = std::min(least_bend, bend);
    most_bend = std::max(most_bend, bend);
  }
  const double low = std::min(start_, end_) - std::max(least_bend, 0.0) / 4;
  const double high = std::max(start_, end_) - std::min(most_bend, 0.0) / 4;
  constexpr int kChecks = 16;  // The bounds are tested at the ends of this many equal parts.
  for (int n = 1; n < kChecks; ++n) {
    const double t = static_cast<double>(n) / kChecks;
    const double line = std::lerp(start_, end_, t);
    const double value = polynomial(t);
    if (!std::isfinite(value)) share_ = 0;
    if (value < low) share_ = std::min(share_, (low - line) / (value - line));
    if (value > high) share_ = std::min(share_, (high - line) / (value - line));
  }
  lowest_ = std::min(start_, end_);
  highest_ = std::max(start_, end_);
}

double Interpolant::polynomial(double t) const {
  double value = coefficients_.back();
  for (Index k = kPoints - 2; k >= 0; --k) {
    value = coefficients_[k] + (t + (shift_ - static_cast<double>(k))) * value;
  }
  return value;
}

double Interpolant::mean(double from, double to) const {
  const double middle = (from + to) / 2;
  const double line = start_ + middle * (end_ - start_);
  if (share_ == 0) return line;
  const bool is_usual = to - from == 1 && shift_ == 3;
  const std::array means = is_usual ? kCentralMeans : newton_means(shift_ + middle, to - from);
  double excess = coefficients_[0] - line;
  for (Index k = 1; k < kPoints; ++k) excess += coefficients_[k] * means[k];
  const double result = line + share_ * excess;
  constexpr double kLeastShare = 1e-6;  // A floor above 0 keeps positive data positive.
  if (lowest_ >= 0) return std::max(result, kLeastShare * lowest_);
  return highest_ <= 0 ? std::min(result, kLeastShare * highest_) : result;
}

}  // namespace aprelax
