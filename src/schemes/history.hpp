#pragma once

#include <array>

#include "support/rows.hpp"

// The arithmetic of a multistep scheme on one characteristic variable.
//
// `rows` holds the variable, and then for each remembered step, the latest first, its increment and
// the forward Euler change that transport had at its start.
namespace aprelax {

inline constexpr int kLongestHistory = 3;

/// increment = change[0] T + sum of change[j] T_j + increment[j] D_j - source dt R / eps
struct MultistepWeights {
  std::array<double, kLongestHistory + 1> change{};
  std::array<double, kLongestHistory + 1> increment{};
  double source = 0;
};

/// Adds the explicit part of the increment, given this step's `change`, and ages the history.
/// The place of the latest increment keeps the old value, for finish_multistep.
void begin_multistep(Rows rows, int history, const double* change, const MultistepWeights& weights,
                     Index cells);

/// Sets the variable to the mean of two rows, and notes the increment.
void finish_multistep(Rows rows, const double* one, const double* other, Index cells);

}  // namespace aprelax
