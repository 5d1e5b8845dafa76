#pragma once

#include <bit>
#include <optional>
#include <tuple>

#include "equations/model.hpp"

namespace aprelax {

// A step says what went wrong in a cell by the bits of the NaN that it leaves there. Arithmetic
// passes them on.
inline constexpr double kUnconverged = std::bit_cast<double>(0x7ff8'0001'0000'0000U);
inline constexpr double kNotHyperbolic = std::bit_cast<double>(0x7ff8'0002'0000'0000U);
inline constexpr double kOutOfBounds = std::bit_cast<double>(0x7ff8'0004'0000'0000U);
/// This mark says that a wave of this speed has passed the scheme's largest CFL number.
double too_fast_mark(double speed);

/// In a breakdown, a cell's state is not finite, or one of its positive quantities is not positive.
struct Breakdown {
  /// It first shows after this step.
  Index step = 0;
  Index cell = 0;
  /// The positive quantities are numbered after the fields.
  int quantity = 0;
  double value = 0;
  /// A step may be several sweeps, and it shows after the one of this number.
  Index sweep = 0;

  [[nodiscard]] const std::string& name(const Model& model) const;
  /// Returns "positive" or "finite", whichever the value fails to be.
  [[nodiscard]] const char* requirement() const {
    return std::isfinite(value) ? "positive" : "finite";
  }
  [[nodiscard]] bool has_mark(double mark) const;
  [[nodiscard]] std::optional<double> excess_speed() const;
};

/// Keeps the earlier, and of two at one step the one further left.
inline void keep_first(std::optional<Breakdown>& first, const std::optional<Breakdown>& other) {
  if (other &&
      (!first || std::tie(other->step, other->cell) < std::tie(first->step, first->cell))) {
    first = other;
  }
}

/// Returns the leftmost invalid cell, with step 0.
std::optional<Breakdown> find_breakdown(const Model& model, States fields);

}  // namespace aprelax
