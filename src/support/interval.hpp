// Interval arithmetic (Moore 1966) bounds a computation for all arguments within their intervals:
// [a, b] + [c, d] = [a + c, b + d], and a product or a quotient has its extremes at the corners.
// Each result is widened to hold however doubles are rounded. Without a finite bound it is NaN.
#pragma once

#include <algorithm>
#include <cmath>

namespace aprelax {

struct Interval {
  double low = 0;
  double high = 0;

  Interval() = default;
  Interval(double value) : Interval(between(value, value)) {}

  static Interval unknown() { return {NAN, NAN, Unchecked{}}; }
  static Interval between(double low, double high) {
    return low <= high && high - low < HUGE_VAL ? Interval(low, high, Unchecked{}) : unknown();
  }
  /// Returns the interval with room for rounding errors.
  static Interval around(double low, double high) {
    constexpr double kRelativeRoom = 1e-12;   // It covers the error of a library's function.
    constexpr double kAbsoluteRoom = 1e-300;  // It covers a result that is flushed to zero.
    const double room = kRelativeRoom * std::max(-low, high) + kAbsoluteRoom;
    return between(low - room, high + room);
  }
  /// Bounds a function that is monotonic in each of its two arguments.
  template <class Function>
  static Interval at_corners(const Interval& x, const Interval& y, Function function) {
    if (!x.is_known() || !y.is_known()) return unknown();
    const double a = function(x.low, y.low);
    const double b = function(x.low, y.high);
    const double c = function(x.high, y.low);
    const double d = function(x.high, y.high);
    return around(std::min({a, b, c, d}), std::max({a, b, c, d}));
  }

  [[nodiscard]] bool is_known() const { return low <= high; }
  [[nodiscard]] bool excludes_zero() const { return low > 0 || high < 0; }
  [[nodiscard]] Interval widened(double by) const { return around(low - by, high + by); }

  friend Interval hull(const Interval& x, const Interval& y) {
    if (!x.is_known() || !y.is_known()) return unknown();
    return between(std::min(x.low, y.low), std::max(x.high, y.high));
  }
  friend Interval operator-(const Interval& x) { return between(-x.high, -x.low); }
  friend Interval operator+(const Interval& x, const Interval& y) {
    return around(x.low + y.low, x.high + y.high);
  }
  friend Interval operator-(const Interval& x, const Interval& y) { return x + -y; }
  friend Interval operator*(const Interval& x, const Interval& y) {
    return at_corners(x, y, [](double a, double b) { return a * b; });
  }
  friend Interval operator/(const Interval& x, const Interval& y) {
    if (!y.excludes_zero()) return unknown();
    return at_corners(x, y, [](double a, double b) { return a / b; });
  }
  friend Interval sqrt(const Interval& x) { return around(std::sqrt(x.low), std::sqrt(x.high)); }
  friend Interval max(const Interval& x, const Interval& y) {
    if (!x.is_known() || !y.is_known()) return unknown();
    return between(std::max(x.low, y.low), std::max(x.high, y.high));
  }
  friend Interval min(const Interval& x, const Interval& y) { return -max(-x, -y); }
  friend Interval abs(const Interval& x) { return max(max(x, -x), 0.0); }

 private:
  struct Unchecked {};
  Interval(double from, double to, Unchecked /*tag*/) : low(from), high(to) {}
};

}  // namespace aprelax
