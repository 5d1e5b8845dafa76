#pragma once

#include <array>
#include <span>

#include "support/index.hpp"

namespace aprelax {

class Interpolant {
 public:
  /// The stencil reaches at most this many points to either side of `left`.
  static constexpr Index kReach = 7;

  /// Interpolates from values[left] to values[left + 1]. One of them may lie past the row's end.
  Interpolant(std::span<const double> values, Index left);

  /// Returns the mean over a part of (0, 1). Values of one sign give means of that sign.
  [[nodiscard]] double mean(double from, double to) const;

 private:
  static constexpr Index kPoints = kReach + 1;

  /// Fits the polynomial to the points from `first` on, and returns whether they are smooth.
  bool fit(std::span<const double> values, Index first, Index left);
  void limit(std::span<const double> values, Index left);
  [[nodiscard]] double polynomial(double t) const;

  /// The coefficients are those of Newton's form in s = t + shift_.
  std::array<double, kPoints> coefficients_{};
  double shift_ = 0;
  double lowest_ = 0;
  double highest_ = 0;
  double start_;
  double end_;
  /// The polynomial has this weight, and the straight line from start_ to end_ has the rest.
  double share_ = 1;
};

}  // namespace aprelax
