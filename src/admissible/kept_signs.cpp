// Quasi-positivity (Nagumo 1942): some variables stay at or above 0 if none of them falls while it
// is 0 and the others are not negative. So it is with concentrations under the law of mass action,
// whose equations may blow up from a negative one. This tests made-up states.
#include <algorithm>
#include <cmath>
#include <random>

#include "admissible/sets.hpp"

namespace aprelax {

std::vector<double> kept_signs(const Model& model, const std::vector<Extrema>& ranges,
                               const std::vector<double>& scales) {
  constexpr Index kStates = 256;
  // The states reach from this many times the data's size down over so many factors of 2.
  constexpr double kLargestState = 4;
  constexpr std::uint64_t kOctaves = 40;
  // A variable's rate of change is a sum, whose terms may cancel to this share.
  constexpr double kCancelledRate = 1e-13;
  const Index count = model.variable_count();
  const Relaxation& relaxation = *model.relaxation;
  const StateBuffer states(count, kStates);
  const RowBuffer source(relaxation.change_count, kStates);
  const FieldView fields(model.variables);
  std::vector<double> facing(count);
  for (Index k = 0; k < count; ++k) facing[k] = ranges[k].min >= 0 ? -1 : 0;
  // Its seed is fixed, since every rank must find the same.
  std::mt19937_64 random;

  const auto falls = [&](Index zero) {
    for (Index k = 0; k < count; ++k) {
      for (Index c = 0; c < kStates; ++c) {
        const std::uint64_t bits = random();
        const double share = std::ldexp(static_cast<double>(bits >> 32U),
                                        -32 - (c % 2 == 0 ? 0 : static_cast<int>(bits % kOctaves)));
        const double sign = facing[k] == 0 && (bits & 1024U) != 0 ? -1 : 1;
        states[k][c] =
            k == zero ? 0 : sign * share * kLargestState * (scales[k] > 0 ? scales[k] : 1);
      }
    }
    relaxation.source(fields(states), source.rows());
    for (Index c = 0; c < kStates; ++c) {
      double fall = 0;
      double terms = 0;
      for (const auto& [j, weight] : relaxation.weights[zero]) {
        fall += weight * source[j][c];
        terms += std::abs(weight * source[j][c]);
      }
      if (fall > kCancelledRate * terms) return true;
    }
    return false;
  };
  // One that fails may take others with it.
  for (Index k = 0; k < count; ++k) {
    if (facing[k] == 0 || !falls(k)) continue;
    facing[k] = 0;
    k = -1;
  }
  return facing;
}

}  // namespace aprelax
