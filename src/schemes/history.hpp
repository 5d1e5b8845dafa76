#pragma once

#include <array>

#include "support/rows.hpp"

// The arithmetic of a multistep scheme on one characteristic variable.
namespace aprelax {

inline constexpr int kLongestHistory = 3;

/// increment = change[0] T + sum of change[j] T_j + increment[j] D_j - source dt R / eps
struct MultistepWeights {
  std::array<double, kLongestHistory + 1> change{};
  std::array<double, kLongestHistory + 1> increment{};
  double source = 0;
};

/// One variable's remembered steps, the latest first.
struct History {
  int length = 0;
  /// D_j, what the step added to the variable.
  std::array<double*, kLongestHistory> increments{};
  /// T_j, the forward Euler change that transport had at the step's start.
  std::array<double*, kLongestHistory> changes{};
};

/// Replaces the oldest step: its change by this step's, which `faces` and `courant` give, and its
/// increment by f plus the explicit part of the new one. A variable at rest needs no faces.
void begin_multistep(const double* f, const double* faces, double courant, const History& history,
                     const MultistepWeights& weights, Index cells);

/// Sets f to the mean of two rows, and notes the increment.
void finish_multistep(double* f, double* increment, const double* one, const double* other,
                      Index cells);

}  // namespace aprelax
