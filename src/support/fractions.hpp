// Rational approximation removes round-off from a number such as 1/3. It tries the fractions
// round(q x) / q for q = 1, 2, ... in turn.
#pragma once

#include <cmath>

namespace aprelax {

/// Returns the first such fraction within the relative tolerance, or else `value`.
inline double snapped_to_fraction(double value, double tolerance) {
  constexpr int kLargestDenominator = 1000;  // It limits the search to simple fractions.
  for (int denominator = 1; denominator <= kLargestDenominator && value != 0; ++denominator) {
    const double fraction = std::round(value * denominator) / denominator;
    if (std::abs(fraction - value) <= tolerance * std::abs(value)) return fraction;
  }
  return value;
}

}  // namespace aprelax
