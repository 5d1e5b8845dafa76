#pragma once

#include <vector>

#include "formula/traced.hpp"

// These functions do linear algebra on formulas.
namespace aprelax::traced {

using Values = std::vector<Traced>;
/// A sparse matrix lists the row and the column of each entry, and its value.
using Entries = std::vector<std::pair<std::pair<int, int>, Traced>>;

/// Returns a x + b y.
inline Values mixed(Traced a, const Values& x, Traced b, const Values& y) {
  Values sum;
  for (std::size_t k = 0; k < x.size(); ++k) sum.push_back(a * x[k] + b * y[k]);
  return sum;
}

inline Values times(Traced factor, Values x) {
  for (Traced& each : x) each = factor * each;
  return x;
}

inline Values less_by(const Values& x, const Values& y, Traced factor = 1) {
  Values rest;
  for (std::size_t k = 0; k < x.size(); ++k) rest.push_back(x[k] - factor * y[k]);
  return rest;
}

inline Values applied(const Entries& matrix, const Values& x) {
  Values image(x.size());
  for (const auto& [at, entry] : matrix) image[at.first] = image[at.first] + entry * x[at.second];
  return image;
}

}  // namespace aprelax::traced
