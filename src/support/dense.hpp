#pragma once

#include <complex>
#include <vector>

#include "support/row_math.hpp"

// These functions do the small dense algebra of the set-up. Only their source sees Eigen.
namespace aprelax {

Matrix zero_matrix(Index rows, Index columns);
Matrix identity_matrix(Index size);
Matrix transposed(const Matrix& matrix);
Matrix product(const Matrix& left, const Matrix& right);
Matrix submatrix(const Matrix& matrix, const std::vector<int>& indices);

/// Returns no eigenvalues if an entry is not finite.
std::vector<std::complex<double>> eigenvalues(const Matrix& matrix);

/// Returns NaN in every entry if the matrix is singular.
Matrix inverse(const Matrix& matrix);

/// Returns a basis of the null space, whose dimension is `count`. Gaussian elimination makes the
/// vectors as sparse as the matrix allows.
Matrix null_vectors(const Matrix& matrix, Index count);

/// Returns the weights with which a sum of the `vectors` comes nearest to the `target`.
std::vector<double> least_squares(const Matrix& vectors, const std::vector<double>& target);

/// Groups the indices that reach each other through nonzero entries. These strongly connected
/// components are the diagonal blocks of the matrix's block-triangular form.
std::vector<std::vector<int>> irreducible_blocks(const Matrix& links);

}  // namespace aprelax
