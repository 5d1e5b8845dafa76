#include "support/eigenvalues.hpp"

// The matrices are small. Plain loops compile faster, and round alike on every processor.
#define EIGEN_DONT_VECTORIZE
#define EIGEN_MPL2_ONLY
#include <Eigen/Eigenvalues>
#include <Eigen/LU>

namespace aprelax {
namespace {

Eigen::MatrixXd to_eigen(const Matrix& matrix) {
  const Index size = std::ssize(matrix);
  Eigen::MatrixXd dense(size, size);
  for (Index i = 0; i < size; ++i) {
    for (Index j = 0; j < size; ++j) dense(i, j) = matrix[i][j];
  }
  return dense;
}

}  // namespace

std::vector<std::complex<double>> eigenvalues(const Matrix& matrix) {
  const Eigen::MatrixXd dense = to_eigen(matrix);
  if (matrix.empty() || !dense.allFinite()) return {};
  const Eigen::EigenSolver<Eigen::MatrixXd> solver(dense, false);
  if (solver.info() != Eigen::Success) return {};
  return {solver.eigenvalues().begin(), solver.eigenvalues().end()};
}

Matrix inverse(const Matrix& matrix) {
  Eigen::FullPivLU<Eigen::MatrixXd> factors(to_eigen(matrix));
  factors.setThreshold(0);
  const Eigen::MatrixXd dense = factors.inverse();
  Matrix result = matrix;
  for (Index i = 0; i < dense.rows(); ++i) {
    for (Index j = 0; j < dense.rows(); ++j)
      result[i][j] = factors.isInvertible() ? dense(i, j) : NAN;
  }
  return result;
}

Matrix null_vectors(const Matrix& matrix, Index count) {
  const Index size = std::ssize(matrix);
  const Eigen::FullPivLU<Eigen::MatrixXd> factors(to_eigen(matrix));
  const Eigen::MatrixXd& upper = factors.matrixLU();
  Matrix vectors;
  for (Index free = size - count; free < size; ++free) {
    std::vector<double> pivoted(size);
    pivoted[free] = 1;
    for (Index i = size - count - 1; i >= 0; --i) {
      for (Index j = i + 1; j < size; ++j) pivoted[i] -= upper(i, j) * pivoted[j];
      pivoted[i] /= upper(i, i);
    }
    std::vector<double>& vector = vectors.emplace_back(size);
    for (Index i = 0; i < size; ++i) vector[factors.permutationQ().indices()[i]] = pivoted[i];
  }
  return vectors;
}

}  // namespace aprelax
