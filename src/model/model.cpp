#include "model/model.hpp"

#include <algorithm>
#include <cmath>

namespace aprelax {

double ModelTraits::largest_speed() const {
  const auto [slowest, fastest] = std::minmax_element(speeds.begin(), speeds.end());
  return std::max(-*slowest, *fastest);
}

Matrix ModelTraits::flux_matrix() const {
  const std::size_t n = fields.size();
  Matrix matrix(n, std::vector<double>(n));
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) {
      for (std::size_t k = 0; k < n; ++k)
        matrix[i][j] += to_fields[i][k] * speeds[k] * to_characteristic[k][j];
    }
  }
  return matrix;
}

Matrix ModelTraits::mirror() const {
  const std::size_t n = fields.size();
  Matrix matrix(n, std::vector<double>(n));
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) {
      double entry = 0;
      for (std::size_t k = 0; k < n; ++k) {
        entry += to_characteristic[i][k] * mirror_signs[k] * to_fields[k][j];
      }
      // A wall usually swaps variables; keep that exact, so that nothing leaks through it.
      matrix[i][j] = std::abs(entry - std::round(entry)) < 1e-14 ? std::round(entry) : entry;
    }
  }
  return matrix;
}

void fill_in_equilibrium(const Model& model, const std::vector<bool>& given, Rows fields,
                         Index cells) {
  const int first = model.conserved_count();
  if (std::count(given.begin() + first, given.end(), false) == 0) return;
  const RowBuffer equilibrium(model.relaxed_count, cells);
  model.equilibrium(fields, equilibrium.rows(), cells);
  for (int k = first; k < model.field_count(); ++k) {
    if (!given[k]) std::copy_n(equilibrium[k - first], cells, fields[k]);
  }
}

}  // namespace aprelax
