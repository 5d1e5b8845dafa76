#pragma once

#include <cmath>

namespace aprelax {

/// The fraction with a denominator up to 1000 that is within this relative tolerance, if any.
inline double snapped_to_fraction(double value, double tolerance) {
  for (int denominator = 1; denominator <= 1000 && value != 0; ++denominator) {
    const double fraction = std::round(value * denominator) / denominator;
    if (std::abs(fraction - value) <= tolerance * std::abs(value)) return fraction;
  }
  return value;
}

}  // namespace aprelax
