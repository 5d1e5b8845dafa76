#pragma once

#include <complex>
#include <vector>

#include "support/row_math.hpp"

namespace aprelax {

/// Of a square matrix. None if an entry is not finite.
std::vector<std::complex<double>> eigenvalues(const Matrix& matrix);

/// Its entries are NaN if there is none.
Matrix inverse(const Matrix& matrix);

/// The vectors that elimination gives if the matrix has this many in its null space. They are as
/// sparse as the matrix allows.
Matrix null_vectors(const Matrix& matrix, Index count);

}  // namespace aprelax
