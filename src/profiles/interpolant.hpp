#pragma once

#include <array>
#include <span>

#include "support/index.hpp"

namespace aprelax {

/// A function between two neighbours in a row of equally spaced point values. It is of eighth
/// order where the values are smooth, and makes no new extreme at a jump.
class Interpolant {
 public:
  /// How many points to either side of `left` it looks at.
  static constexpr Index kReach = 7;

  /// Between values[left] and values[left + 1]. One of the two may lie past the row's end.
  Interpolant(std::span<const double> values, Index left);

  /// Over a part of (0, 1). Values of one sign give means of that sign.
  [[nodiscard]] double mean(double from, double to) const;

 private:
  static constexpr Index kPoints = kReach + 1;

  /// Takes the polynomial through the points from `first` on, and tells whether they are smooth.
  bool fit(std::span<const double> values, Index first, Index left);
  void limit(std::span<const double> values, Index left);
  [[nodiscard]] double polynomial(double t) const;

  /// Newton's form, in the distance from the first point.
  std::array<double, kPoints> coefficients_{};
  double shift_ = 0;
  double lowest_ = 0;
  double highest_ = 0;
  double start_;
  double end_;
  /// The polynomial's share; the straight line from start_ to end_ has the rest.
  double share_ = 1;
};

}  // namespace aprelax
