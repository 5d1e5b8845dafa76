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

/// Each equation asks that a sum of multiples of the unknowns' log2, and the constant in the column
/// after those, be 0. Returns the powers of two that fit best, and nearest to 1 where that is open.
std::vector<double> fit_powers_of_two(const SparseMatrix& equations, Index unknowns);

/// Replaces A by D^-1 A D, whose rows and columns are of like size, and returns D. That undoes the
/// fields' units. It consists of powers of two, so nothing is rounded.
std::vector<double> balance(Matrix& matrix);

/// Returns no eigenvalues if an entry is not finite.
std::vector<std::complex<double>> eigenvalues(Matrix matrix);

/// These return NaN in every entry if the matrix is singular. Only the first balances it.
Matrix inverse(Matrix matrix);
Matrix plain_inverse(const Matrix& matrix);

/// Returns a basis of the null space, whose dimension is `count`. Gaussian elimination makes the
/// vectors as sparse as the matrix allows. The matrix should be balanced.
Matrix null_vectors(const Matrix& matrix, Index count);

/// Returns the weights with which a sum of the `vectors` comes nearest to the `target`.
std::vector<double> least_squares(const Matrix& vectors, const std::vector<double>& target);

/// Groups the indices that reach each other through nonzero entries. These strongly connected
/// components are the diagonal blocks of the matrix's block-triangular form.
std::vector<std::vector<int>> irreducible_blocks(const Matrix& links);

}  // namespace aprelax
