// Characteristic decomposition of a linear flux F = J U (LeVeque 2002): J = R diag(speeds) R^-1,
// and the variables are R^-1 U. Each block of J is first balanced.
#include <algorithm>
#include <cmath>

#include "families/system/typed_model.hpp"
#include "support/dense.hpp"
#include "support/error.hpp"
#include "support/fractions.hpp"

namespace aprelax::system {
namespace {

// These are shares of a block's speeds, or of a vector's largest entry.
/// Speeds that differ by less are equal. Those nearer than the second to a fraction are that
/// fraction.
constexpr double kSpeedRounding = 1e-13;
constexpr double kFractionRounding = 1e-14;
constexpr double kEntryRounding = 2e-15;
constexpr double kLargestResidual = 1e-11;
/// Rounding splits a defective eigenvalue by a root of the precision. So an imaginary part above
/// the first of these shows a defective eigenvalue, and only one above the second is truly there.
constexpr double kImaginaryRounding = 1e-12;
constexpr double kLargestSplit = 1e-5;
/// Eigenvectors that are so nearly parallel would cancel a third of the digits of a field.
constexpr double kLargestCancellation = 1e5;

/// Returns a speed that does not depend on the fields' units, against which rounding is judged.
double speed_scale(const Matrix& block, const std::vector<std::complex<double>>& values) {
  double scale = 0;
  for (std::size_t i = 0; i < block.size(); ++i) {
    scale = std::max(scale, std::abs(values[i]));
    for (std::size_t j = 0; j < block.size(); ++j)
      scale = std::max(scale, std::sqrt(std::abs(block[i][j] * block[j][i])));
  }
  return scale;
}

/// Returns them in descending order. Those that are equal, opposite or simple but for rounding
/// become so.
std::vector<double> tidy_speeds(const std::vector<std::complex<double>>& values, double scale) {
  std::vector<double> speeds;
  speeds.reserve(values.size());
  for (const std::complex<double> value : values) speeds.push_back(value.real());
  std::ranges::sort(speeds, std::greater{});
  for (auto speed = speeds.begin(); speed != speeds.end(); ++speed) {
    const auto twin = std::find_if(speeds.begin(), speed, [&](double other) {
      return std::abs(std::abs(other) - std::abs(*speed)) <= kSpeedRounding * scale;
    });
    if (std::abs(*speed) <= kSpeedRounding * scale) {
      *speed = 0;
    } else {
      *speed = twin != speed ? std::copysign(*twin, *speed)
                             : snapped_to_fraction(*speed, kFractionRounding);
    }
  }
  return speeds;
}

void tidy_vector(std::vector<double>& vector) {
  double largest = 0;
  for (const double entry : vector) largest = std::max(largest, std::abs(entry));
  for (double& entry : vector)
    entry =
        std::abs(entry) < kEntryRounding * largest ? 0 : snapped_to_fraction(entry, kEntryRounding);
}

bool is_eigenvector(const Matrix& shifted, const std::vector<double>& vector, double scale) {
  double residual = 0;
  double terms = 0;
  for (std::size_t i = 0; i < vector.size(); ++i) {
    double sum = 0;
    terms += scale * std::abs(vector[i]);
    for (std::size_t j = 0; j < vector.size(); ++j) {
      sum += shifted[i][j] * vector[j];
      terms += std::abs(shifted[i][j] * vector[j]);
    }
    residual += std::abs(sum);
  }
  return residual <= kLargestResidual * terms;
}

struct Eigensystem {
  std::vector<double> speeds;
  /// These have a row for each speed.
  Matrix right;
  Matrix left;
};

[[noreturn]] void refuse_defective(double speed) {
  refuse("the repeated eigenvalue ", speed, " of dF/dU is defective: it has too few eigenvectors");
}

Eigensystem solve_block(Matrix block) {
  const std::size_t size = block.size();
  const std::vector<double> units = balance(block);
  const std::vector<std::complex<double>> values = eigenvalues(block);
  if (values.size() != size) refuse("the eigenvalues of dF/dU cannot be found");
  const double scale = speed_scale(block, values);
  for (const std::complex<double> value : values) {
    if (std::abs(value.imag()) > kLargestSplit * scale)
      refuse("dF/dU has the complex eigenvalues ", complex_pair_text(value));
    if (std::abs(value.imag()) > kImaginaryRounding * scale) refuse_defective(value.real());
  }

  Eigensystem result{tidy_speeds(values, scale), {}, {}};
  while (result.right.size() < size) {
    const double speed = result.speeds[result.right.size()];
    Matrix shifted = block;
    for (std::size_t i = 0; i < size; ++i) shifted[i][i] -= speed;
    for (std::vector<double>& vector :
         null_vectors(shifted, std::ranges::count(result.speeds, speed))) {
      if (!is_eigenvector(shifted, vector, scale)) refuse_defective(speed);
      tidy_vector(vector);
      result.right.push_back(vector);
    }
  }
  result.left = transposed(plain_inverse(result.right));
  for (std::size_t k = 0; k < size; ++k) {
    tidy_vector(result.left[k]);
    // Each variable is its wave's part in the first field that the wave has.
    const auto first = std::ranges::find_if(result.right[k], [](double x) { return x != 0; });
    const double norm = *first * units[first - result.right[k].begin()];
    for (std::size_t i = 0; i < size; ++i) {
      if (!(std::abs(result.right[k][i] * result.left[k][i]) < kLargestCancellation))
        refuse_defective(result.speeds[k]);
      result.right[k][i] = result.right[k][i] * units[i] / norm;
      result.left[k][i] = result.left[k][i] * norm / units[i];
    }
  }
  return result;
}

}  // namespace

std::string complex_pair_text(std::complex<double> value) {
  const double real =
      std::abs(value.real()) < kImaginaryRounding * std::abs(value) ? 0 : value.real();
  return concat(real, " +- ", std::abs(value.imag()), "i");
}

Characteristics diagonalise(const Matrix& matrix, const FieldFormulas& formulas) {
  const Index count = std::ssize(matrix);
  Matrix links = matrix;
  for (Index i = 0; i < count; ++i) {
    for (Index j = 0; j < count; ++j) links[i][j] = std::abs(matrix[i][j]) + std::abs(matrix[j][i]);
  }
  Characteristics all{std::vector<double>(count), zero_matrix(count, count),
                      zero_matrix(count, count)};
  for (const std::vector<int>& fields : irreducible_blocks(links)) {
    Eigensystem own;
    try {
      own = solve_block(submatrix(matrix, fields));
    } catch (const Error& error) {
      refuse("the flux is not hyperbolic: ", error.what(), "; see ",
             describe_formulas(formulas, fields));
    }
    for (std::size_t k = 0; k < fields.size(); ++k) {
      all.speeds[fields[k]] = own.speeds[k];
      for (std::size_t i = 0; i < fields.size(); ++i) {
        all.to_fields[fields[i]][fields[k]] = own.right[k][i];
        all.from_fields[fields[k]][fields[i]] = own.left[k][i];
      }
    }
  }
  return all;
}

}  // namespace aprelax::system
