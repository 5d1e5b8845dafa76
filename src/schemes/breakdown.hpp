#pragma once

#include <optional>
#include <tuple>

#include "equations/relaxation_solver.hpp"

namespace aprelax {

// A step says what went wrong in a cell by the NaN that it leaves there, as with kUnconverged.
inline constexpr double kNotHyperbolic = std::bit_cast<double>(0x7ff8'0002'0000'0000U);
inline constexpr double kOutOfBounds = std::bit_cast<double>(0x7ff8'0004'0000'0000U);
/// A wave of this speed has passed the scheme's largest CFL number.
double too_fast_mark(double speed);

/// A cell whose state is not finite, or in which a positive quantity is not.
struct Breakdown {
  /// The first step after which it is so.
  Index step = 0;
  Index cell = 0;
  /// Counted through the fields, and then the positive quantities.
  int quantity = 0;
  double value = 0;

  [[nodiscard]] const std::string& name(const ModelTraits& model) const;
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

/// The leftmost invalid cell among rows of fields, with step 0.
std::optional<Breakdown> find_breakdown(const Model& model, Rows fields, Index cells);

}  // namespace aprelax
