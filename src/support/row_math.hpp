#pragma once

#include <algorithm>
#include <limits>
#include <span>
#include <vector>

#include "support/rows.hpp"

// A function that writes a row here writes whole vectors.
namespace aprelax {

using Matrix = std::vector<std::vector<double>>;
/// A sparse matrix lists the column and the value of each nonzero entry, row by row.
using SparseMatrix = std::vector<std::vector<std::pair<int, double>>>;

SparseMatrix sparse(const Matrix& matrix);

/// Sets out[i] to the sum over j of matrix[i][j] in[j]. `out` must not overlap `in`.
void multiply_rows(const Matrix& matrix, Rows in, Rows out, Index cells);

struct Extrema {
  double min = std::numeric_limits<double>::infinity();
  double max = -std::numeric_limits<double>::infinity();

  /// Takes in a row of finite values.
  void include(const double* row, Index cells);
  [[nodiscard]] double magnitude() const { return std::max(-min, max); }
};

struct ScaledRow {
  double weight = 0;
  const double* row = nullptr;
};

/// Adds flux[c] - flux[c + 1] and the terms to f[c]. The flux may have no row. If there is a
/// `range`, it is set to that of the results.
void update_row(double* f, ScaledRow flux, std::span<const ScaledRow> terms, Index cells,
                Extrema* range = nullptr);

void fill_row(double* row, double value, Index cells);

/// These set out to |x - y| and to |x - shift|.
void distance_row(const double* x, const double* y, double* out, Index cells);
void distance_row(const double* x, double shift, double* out, Index cells);

bool all_finite(const double* row, Index cells);
bool all_above(const double* row, double floor, Index cells);

struct RoundedSum {
  double sum;
  double largest_remainder;
};

/// Rounds each value to a multiple of the last place of `anchor` and sums those. What was rounded
/// off is left in `remainders`, which may be `row` itself.
RoundedSum sum_rounded(const double* row, double anchor, double* remainders, Index cells);

}  // namespace aprelax
