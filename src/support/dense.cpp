#include "support/dense.hpp"

#include <algorithm>

// The matrices are small. Plain loops compile faster, and round alike on every processor.
#define EIGEN_DONT_VECTORIZE
#define EIGEN_NO_CPUID
#define EIGEN_MPL2_ONLY
#include <Eigen/Eigenvalues>
#include <Eigen/LU>
#include <Eigen/QR>

namespace aprelax {
namespace {

Eigen::MatrixXd to_eigen(const Matrix& matrix) {
  Eigen::MatrixXd dense(matrix.size(), matrix.empty() ? 0 : matrix[0].size());
  for (Index i = 0; i < dense.rows(); ++i) std::ranges::copy(matrix[i], dense.row(i).begin());
  return dense;
}

Matrix from_eigen(const Eigen::MatrixXd& dense) {
  Matrix matrix;
  for (const auto& row : dense.rowwise()) matrix.emplace_back(row.begin(), row.end());
  return matrix;
}

}  // namespace

Matrix zero_matrix(Index rows, Index columns) {
  return from_eigen(Eigen::MatrixXd::Zero(rows, columns));
}

Matrix identity_matrix(Index size) { return from_eigen(Eigen::MatrixXd::Identity(size, size)); }

Matrix transposed(const Matrix& matrix) { return from_eigen(to_eigen(matrix).transpose()); }

Matrix product(const Matrix& left, const Matrix& right) {
  if (left.empty() || right.empty()) return Matrix(left.size());
  return from_eigen(to_eigen(left).lazyProduct(to_eigen(right)));
}

Matrix submatrix(const Matrix& matrix, const std::vector<int>& indices) {
  return from_eigen(to_eigen(matrix)(indices, indices));
}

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
  Eigen::MatrixXd dense = factors.inverse();
  if (!factors.isInvertible()) dense.fill(NAN);
  return from_eigen(dense);
}

Matrix null_vectors(const Matrix& matrix, Index count) {
  const Eigen::FullPivLU<Eigen::MatrixXd> factors(to_eigen(matrix));
  const Eigen::MatrixXd& upper = factors.matrixLU();
  const Index rank = upper.rows() - count;
  Matrix vectors;
  for (Index free = rank; free < upper.rows(); ++free) {
    Eigen::VectorXd vector = Eigen::VectorXd::Unit(upper.rows(), free);
    vector.head(rank) -= upper.col(free).head(rank);
    upper.topLeftCorner(rank, rank).triangularView<Eigen::Upper>().solveInPlace(vector.head(rank));
    vector = factors.permutationQ() * vector;
    vectors.emplace_back(vector.begin(), vector.end());
  }
  return vectors;
}

std::vector<double> least_squares(const Matrix& vectors, const std::vector<double>& target) {
  if (vectors.empty()) return {};
  const Eigen::MatrixXd columns = to_eigen(vectors).transpose();
  const Eigen::VectorXd weights =
      columns.householderQr().solve(Eigen::VectorXd::Map(target.data(), std::ssize(target)));
  return {weights.begin(), weights.end()};
}

std::vector<std::vector<int>> irreducible_blocks(const Matrix& links) {
  // Warshall's algorithm finds which index reaches which.
  const auto count = static_cast<int>(links.size());
  Matrix reach = links;
  for (int via = 0; via < count; ++via) {
    for (std::vector<double>& row : reach) {
      for (int j = 0; j < count && row[via] != 0; ++j) {
        if (reach[via][j] != 0) row[j] = 1;
      }
    }
  }
  std::vector<std::vector<int>> blocks;
  for (int k = 0; k < count; ++k) {
    auto own = std::ranges::find_if(blocks, [&](const std::vector<int>& block) {
      return reach[k][block.front()] != 0 && reach[block.front()][k] != 0;
    });
    (own != blocks.end() ? *own : blocks.emplace_back()).push_back(k);
  }
  return blocks;
}

}  // namespace aprelax
