#pragma once

#include <limits>
#include <vector>

#include "support/rows.hpp"

namespace aprelax {

using Matrix = std::vector<std::vector<double>>;

/// out[i] = sum over j of matrix[i][j] in[j], written in whole vectors. `out` must not overlap
/// `in`.
void multiply_rows(const Matrix& matrix, Rows in, Rows out, Index cells);

/// out = |x - y| and out = |x - shift|, written in whole vectors.
void distance_row(const double* x, const double* y, double* out, Index cells);
void distance_row(const double* x, double shift, double* out, Index cells);

bool all_finite(const double* row, Index cells);
bool all_above(const double* row, double floor, Index cells);

struct Extrema {
  double min = std::numeric_limits<double>::infinity();
  double max = -std::numeric_limits<double>::infinity();

  /// Takes in a row of finite values.
  void include(const double* row, Index cells);
};

struct RoundedSum {
  double sum;
  double largest_remainder;
};

/// Rounds each value to a multiple of the last place of `anchor` and sums those, leaving what was
/// rounded off in `remainders`, which may be `row` itself.
RoundedSum sum_rounded(const double* row, double anchor, double* remainders, Index cells);

}  // namespace aprelax
