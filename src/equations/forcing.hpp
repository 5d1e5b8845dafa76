#pragma once

#include <array>
#include <functional>
#include <span>
#include <vector>

#include "support/row_math.hpp"

namespace aprelax {

/// What acts on any model from outside, as functions of x and t. Each may be unset. Those on rows
/// read and write whole vectors, and a cell's result must not depend on the others.
struct Forcing {
  /// Turns the fields just inside an end into those outside it.
  using Inflow = std::function<void(double time, std::span<double> fields)>;

  /// eps(x), from 0 to inf.
  std::function<void(const double* x, double* eps, Index cells)> local_eps{};
  /// The least and the largest eps in the domain, with or without `local_eps`.
  Extrema eps_range{};

  /// The fields that have a source S, which gives one row of `out` for each.
  std::vector<int> sourced{};
  std::function<void(Rows fields, const double* x, double time, Rows out, Index cells)> source{};

  Inflow left_inflow{};
  Inflow right_inflow{};
  /// For each end: what its inflow leaves open is taken from the edge cell. Continuing the slope
  /// there would feed on itself if a wave that comes in depends on it.
  std::array<bool, 2> copies_edge{};

  /// Whether R is evaluated anywhere, and whether the fields relax at all.
  [[nodiscard]] bool uses_relaxation_term() const { return eps_range.max > 0 && relaxes(); }
  [[nodiscard]] bool relaxes() const {
    return eps_range.min < std::numeric_limits<double>::infinity();
  }
};

}  // namespace aprelax
