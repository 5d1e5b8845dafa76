#pragma once

#include <bit>
#include <optional>
#include <tuple>

#include "model/model.hpp"

namespace aprelax {

/// What an iteration that does not converge leaves in its cell. Arithmetic passes this NaN on.
inline constexpr double kUnconverged = std::bit_cast<double>(0x7ff8'0000'c0de'0000U);

inline bool is_unconverged(double value) {
  return std::bit_cast<std::uint64_t>(value) << 1U == std::bit_cast<std::uint64_t>(kUnconverged)
                                                          << 1U;
}

/// A cell whose state is not finite, or whose positive field is not positive.
struct Breakdown {
  /// The first step after which it is so.
  Index step = 0;
  Index cell = 0;
  int field = 0;
  double value = 0;
};

/// Keeps the earlier, and of two at one step the one further left.
inline void keep_first(std::optional<Breakdown>& first, const std::optional<Breakdown>& other) {
  if (other &&
      (!first || std::tie(other->step, other->cell) < std::tie(first->step, first->cell))) {
    first = other;
  }
}

/// The leftmost invalid cell among rows of fields, with step 0.
std::optional<Breakdown> find_breakdown(const ModelTraits& model, Rows fields, Index cells);

}  // namespace aprelax
