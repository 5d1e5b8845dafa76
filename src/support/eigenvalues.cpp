#include "support/eigenvalues.hpp"

// The matrices are small. Plain loops compile faster, and round alike on every processor.
#define EIGEN_DONT_VECTORIZE
#define EIGEN_MPL2_ONLY
#include <Eigen/Eigenvalues>

namespace aprelax {

std::vector<std::complex<double>> eigenvalues(const Matrix& matrix) {
  const Index size = std::ssize(matrix);
  Eigen::MatrixXd dense(size, size);
  for (Index i = 0; i < size; ++i) {
    for (Index j = 0; j < size; ++j) dense(i, j) = matrix[i][j];
  }
  if (!dense.allFinite()) return {};
  const Eigen::EigenSolver<Eigen::MatrixXd> solver(dense, false);
  if (solver.info() != Eigen::Success) return {};
  return {solver.eigenvalues().begin(), solver.eigenvalues().end()};
}

}  // namespace aprelax
