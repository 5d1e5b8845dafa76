#pragma once

#include <array>

#include "equations/states.hpp"
#include "tiles/tile.hpp"

namespace aprelax {

/// Holds what acts on any model from outside, as functions of x and t. Each may be unset.
struct Forcing {
  /// Writes eps(x), which may be from 0 to inf.
  StateFunction local_eps{};
  /// These are the least and the largest eps in the domain, with or without `local_eps`.
  Extrema eps_range{};

  /// `source` writes a row of S for each of these fields.
  std::vector<int> sourced{};
  std::function<void(States fields, Rows out, double time)> source{};

  /// These act on the fields at the left end and at the right.
  std::array<Inflow, 2> inflow{};
  /// At such an end, what the inflow leaves open is taken from the edge cell. Continuing the slope
  /// there would feed on itself if a wave that comes in depends on it.
  std::array<bool, 2> copies_edge{};

  [[nodiscard]] bool relaxes() const {
    return eps_range.min < std::numeric_limits<double>::infinity();
  }
  /// At eps = 0 only the equilibrium counts, and R is never evaluated.
  [[nodiscard]] bool uses_relaxation_term() const { return eps_range.max > 0 && relaxes(); }
};

}  // namespace aprelax
