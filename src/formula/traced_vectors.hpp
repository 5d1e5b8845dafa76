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

/// Returns the sum of the first values, with these weights.
inline Traced weighed(const std::vector<double>& weights, const Values& x) {
  Traced sum;
  for (std::size_t k = 0; k < weights.size(); ++k) {
    if (weights[k] != 0) sum = sum + weights[k] * x[k];
  }
  return sum;
}

inline Values applied(const std::vector<Values>& rows, const Values& x) {
  Values image(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t j = 0; j < x.size(); ++j) {
      if (!rows[i][j].is_zero()) image[i] = image[i] + rows[i][j] * x[j];
    }
  }
  return image;
}

inline Values applied(const Entries& matrix, const Values& x) {
  Values image(x.size());
  for (const auto& [at, entry] : matrix) {
    if (!x[at.second].is_zero()) image[at.first] = image[at.first] + entry * x[at.second];
  }
  return image;
}

}  // namespace aprelax::traced
