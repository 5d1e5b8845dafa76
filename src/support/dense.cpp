// Eigen does the factorisations. A matrix is balanced by evening out the sums of each row and its
// column (Parlett and Reinsch 1969). That cannot scale a coupling that goes only one way, so a fit
// of log |A_ij| + log D_j - log D_i to one level by least squares (Ward 1981) helps it.
#include "support/dense.hpp"

#include <algorithm>
#include <cmath>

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

void rescale(Matrix& matrix, std::vector<double>& units, Index i, double factor) {
  for (Index j = 0; j < std::ssize(matrix); ++j) {
    matrix[i][j] /= factor;
    matrix[j][i] *= factor;
  }
  units[i] *= factor;
}

void even_out_sums(Matrix& matrix, std::vector<double>& units) {
  constexpr int kMostPasses = 100;
  std::vector<double> before;
  for (int pass = 0; pass < kMostPasses && units != before; ++pass) {
    before = units;
    for (Index i = 0; i < std::ssize(matrix); ++i) {
      double row = 0;
      double column = 0;
      for (Index j = 0; j < std::ssize(matrix); ++j) {
        if (j == i) continue;
        row += std::abs(matrix[i][j]);
        column += std::abs(matrix[j][i]);
      }
      if (std::isnormal(row) && std::isnormal(column))
        rescale(matrix, units, i, std::ldexp(1.0, (std::ilogb(row) - std::ilogb(column)) / 2));
    }
  }
}

void even_out_entries(Matrix& matrix, std::vector<double>& units) {
  constexpr double kHarmlessRatio = 256;  // Units that differ by less cost no accuracy.
  const auto size = static_cast<int>(matrix.size());
  SparseMatrix equations;
  for (int i = 0; i < size; ++i) {
    for (int j = 0; j < size; ++j) {
      if (std::isnormal(matrix[i][j]))
        equations.push_back({{j, 1}, {i, -1}, {size, -1}, {size + 1, std::logb(matrix[i][j])}});
    }
  }
  // The last unknown is the level.
  const std::vector<double> fitted = fit_powers_of_two(equations, size + 1);
  const auto [least, most] = std::minmax_element(fitted.begin(), fitted.end() - 1);
  for (int i = 0; i<size&& * most> kHarmlessRatio * *least; ++i)
    rescale(matrix, units, i, fitted[i]);
}

/// Warshall's algorithm finds which index reaches which, through entries that are not 0.
Matrix reachable(Matrix links) {
  for (std::size_t via = 0; via < links.size(); ++via) {
    for (std::vector<double>& row : links) {
      for (std::size_t j = 0; j < links.size() && row[via] != 0; ++j) {
        if (links[via][j] != 0) row[j] = 1;
      }
    }
  }
  return links;
}

}  // namespace

std::vector<double> fit_powers_of_two(const SparseMatrix& equations, Index unknowns) {
  // This slight pull toward 1 settles what the equations leave open.
  constexpr double kPull = 1e-7;
  constexpr double kLargestExponent = 500;  // The product of two results is then finite.
  Eigen::MatrixXd normal = kPull * Eigen::MatrixXd::Identity(unknowns + 1, unknowns + 1);
  for (const auto& equation : equations) {
    for (const auto& [i, a] : equation) {
      for (const auto& [j, b] : equation) normal(i, j) += a * b;
    }
  }
  const Eigen::MatrixXd square = normal.topLeftCorner(unknowns, unknowns);
  const Eigen::VectorXd target = -normal.col(unknowns).head(unknowns);
  std::vector<double> powers;
  for (const double exponent : Eigen::VectorXd(square.householderQr().solve(target)))
    powers.push_back(
        std::exp2(std::round(std::clamp(exponent, -kLargestExponent, kLargestExponent))));
  return powers;
}

std::vector<double> balance(Matrix& matrix) {
  std::vector<double> units(matrix.size(), 1);
  even_out_sums(matrix, units);
  even_out_entries(matrix, units);
  even_out_sums(matrix, units);
  return units;
}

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

std::vector<std::complex<double>> eigenvalues(Matrix matrix) {
  balance(matrix);
  const Eigen::MatrixXd dense = to_eigen(matrix);
  if (matrix.empty() || !dense.allFinite()) return {};
  const Eigen::EigenSolver<Eigen::MatrixXd> solver(dense, false);
  if (solver.info() != Eigen::Success) return {};
  return {solver.eigenvalues().begin(), solver.eigenvalues().end()};
}

Matrix plain_inverse(const Matrix& matrix) {
  Eigen::FullPivLU<Eigen::MatrixXd> factors(to_eigen(matrix));
  factors.setThreshold(0);
  Eigen::MatrixXd dense = factors.inverse();
  if (!factors.isInvertible()) dense.fill(NAN);
  return from_eigen(dense);
}

Matrix inverse(Matrix matrix) {
  const Matrix reach = reachable(matrix);
  std::vector<double> units = balance(matrix);
  matrix = plain_inverse(matrix);
  // Undoing the balance could blow up the rounding in an entry that must be 0.
  for (std::size_t i = 0; i < units.size(); ++i) {
    for (std::size_t j = 0; j < units.size(); ++j)
      matrix[i][j] *= i == j || reach[i][j] != 0 ? 1 : 0;
  }
  for (Index i = 0; i < std::ssize(units); ++i) rescale(matrix, units, i, 1 / units[i]);
  return matrix;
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
  // The squares of the entries might overflow or underflow.
  Eigen::MatrixXd columns = to_eigen(vectors).transpose();
  const Eigen::VectorXd sizes = columns.cwiseAbs().colwise().maxCoeff();
  columns.array().rowwise() /= sizes.array().transpose();
  Eigen::VectorXd weights =
      columns.householderQr().solve(Eigen::VectorXd::Map(target.data(), std::ssize(target)));
  weights.array() /= sizes.array();
  return {weights.begin(), weights.end()};
}

std::vector<std::vector<int>> irreducible_blocks(const Matrix& links) {
  const auto count = static_cast<int>(links.size());
  const Matrix reach = reachable(links);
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
