#pragma once

#include <concepts>

#include "aprelax/model.hpp"

namespace aprelax {

/// value + slope e with e^2 = 0: a model evaluated on these gives its exact derivatives.
template <class T>
struct Dual {
  T value{};
  T slope{};

  Dual() = default;
  Dual(double constant) : value(constant), slope(0.0) {}
  Dual(const T& x, const T& dx) : value(x), slope(dx) {}

  friend Dual operator+(const Dual& x, const Dual& y) {
    return {x.value + y.value, x.slope + y.slope};
  }
  friend Dual operator-(const Dual& x, const Dual& y) {
    return {x.value - y.value, x.slope - y.slope};
  }
  friend Dual operator-(const Dual& x) { return {-x.value, -x.slope}; }
  friend Dual operator*(const Dual& x, const Dual& y) {
    return {x.value * y.value, x.slope * y.value + x.value * y.slope};
  }
  friend Dual operator/(const Dual& x, const Dual& y) {
    const T quotient = x.value / y.value;
    return {quotient, (x.slope - quotient * y.slope) / y.value};
  }
  friend Dual mul_add(const Dual& x, const Dual& y, const Dual& z) { return x * y + z; }
  friend Dual mul_sub(const Dual& x, const Dual& y, const Dual& z) { return x * y - z; }
  friend Dual neg_mul_add(const Dual& x, const Dual& y, const Dual& z) { return z - x * y; }
  friend Dual sqrt(const Dual& x) {
    const T root = sqrt(x.value);
    return {root, x.slope / (root + root)};
  }
  friend Dual if_less(const Dual& x, const Dual& y, const Dual& yes, const Dual& no) {
    return {if_less(x.value, y.value, yes.value, no.value),
            if_less(x.value, y.value, yes.slope, no.slope)};
  }
  friend Dual abs(const Dual& x) { return if_less(x, Dual(0.0), -x, x); }
  friend Dual min(const Dual& x, const Dual& y) { return if_less(x, y, x, y); }
  friend Dual max(const Dual& x, const Dual& y) { return if_less(x, y, y, x); }
};

}  // namespace aprelax
