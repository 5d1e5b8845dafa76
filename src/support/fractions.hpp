// Rational approximation removes round-off from a number such as 1/3. It tries the fractions
// round(q x) / q for q = 1, 2, ... in turn.
#pragma once

#include <cmath>

namespace aprelax {

/// Returns the first such fraction within the relative tolerance, or else `value`.
inline double snapped_to_fraction(double value, double tolerance) {
  constexpr int kLargestDenominator = 1000;  // It limits the search to simple fractions.
  // Any number is within 1/q^2 of many fractions, so only a far smaller gap is no coincidence.
  constexpr double kLargestGap = 1e-3;
  for (int q = 1; q <= kLargestDenominator && value != 0; ++q) {
    const double fraction = std::round(value * q) / q;
    const double gap = std::abs(fraction - value);
    if (gap <= tolerance * std::abs(value) && gap * q * q <= kLargestGap) return fraction;
  }
  return value;
}

}  // namespace aprelax
