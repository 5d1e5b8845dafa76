#include "families/system/characteristics.hpp"

#include <algorithm>
#include <cmath>

#include "support/eigenvalues.hpp"
#include "support/error.hpp"
#include "support/fractions.hpp"

namespace aprelax::system {
namespace {

/// Replaces B by D^-1 B D, whose rows and columns are of like size, and returns D. That undoes the
/// fields' units. It consists of powers of two, so nothing is rounded.
std::vector<double> balance(Matrix& block) {
  std::vector<double> scales(block.size(), 1);
  for (int pass = 0; pass < 100; ++pass) {
    bool changed = false;
    for (std::size_t i = 0; i < block.size(); ++i) {
      double row = 0;
      double column = 0;
      for (std::size_t j = 0; j < block.size(); ++j) {
        if (j == i) continue;
        row += std::abs(block[i][j]);
        column += std::abs(block[j][i]);
      }
      if (row == 0 || column == 0) continue;
      const double factor = std::ldexp(1.0, (std::ilogb(row) - std::ilogb(column)) / 2);
      for (std::size_t j = 0; j < block.size(); ++j) {
        block[i][j] /= factor;
        block[j][i] *= factor;
      }
      scales[i] *= factor;
      changed = changed || factor != 1;
    }
    if (!changed) break;
  }
  return scales;
}

/// A speed that does not depend on the fields' units, against which rounding is judged.
double speed_scale(const Matrix& block, const std::vector<std::complex<double>>& values) {
  double scale = 0;
  for (std::size_t i = 0; i < block.size(); ++i) {
    scale = std::max(scale, std::abs(values[i]));
    for (std::size_t j = 0; j < block.size(); ++j)
      scale = std::max(scale, std::sqrt(std::abs(block[i][j] * block[j][i])));
  }
  return scale;
}

/// In descending order. Those that are equal, opposite or simple but for rounding become so.
std::vector<double> tidy_speeds(const std::vector<std::complex<double>>& values, double scale) {
  std::vector<double> speeds;
  speeds.reserve(values.size());
  for (const std::complex<double> value : values) speeds.push_back(value.real());
  std::ranges::sort(speeds, std::greater{});
  for (auto speed = speeds.begin(); speed != speeds.end(); ++speed) {
    const auto twin = std::find_if(speeds.begin(), speed, [&](double other) {
      return std::abs(std::abs(other) - std::abs(*speed)) <= 1e-13 * scale;
    });
    if (std::abs(*speed) <= 1e-13 * scale) {
      *speed = 0;
    } else {
      *speed = twin != speed ? std::copysign(*twin, *speed) : snapped_to_fraction(*speed, 1e-14);
    }
  }
  return speeds;
}

void tidy_vector(std::vector<double>& vector) {
  double largest = 0;
  for (const double entry : vector) largest = std::max(largest, std::abs(entry));
  for (double& entry : vector)
    entry = std::abs(entry) < 2e-15 * largest ? 0 : snapped_to_fraction(entry, 2e-15);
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
  return residual <= 1e-11 * terms;
}

struct Eigensystem {
  std::vector<double> speeds;
  /// A row for each speed.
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
    // Rounding splits a defective eigenvalue by a root of the precision.
    if (std::abs(value.imag()) > 1e-5 * scale)
      refuse("dF/dU has the complex eigenvalues ", complex_pair_text(value));
    if (std::abs(value.imag()) > 1e-12 * scale) refuse_defective(value.real());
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
  const Matrix transposed = inverse(result.right);
  result.left = transposed;
  for (std::size_t k = 0; k < size; ++k) {
    for (std::size_t i = 0; i < size; ++i) result.left[k][i] = transposed[i][k];
    tidy_vector(result.left[k]);
    // Each variable is its wave's part in the first field that the wave has.
    const auto first = std::ranges::find_if(result.right[k], [](double x) { return x != 0; });
    const double norm = *first * units[first - result.right[k].begin()];
    for (std::size_t i = 0; i < size; ++i) {
      // Nearly parallel eigenvectors would cancel most digits of a field.
      if (!(std::abs(result.right[k][i] * result.left[k][i]) < 1e5))
        refuse_defective(result.speeds[k]);
      result.right[k][i] = result.right[k][i] * units[i] / norm;
      result.left[k][i] = result.left[k][i] * norm / units[i];
    }
  }
  return result;
}

}  // namespace

std::vector<std::vector<int>> irreducible_blocks(const Matrix& links) {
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

Matrix submatrix(const Matrix& matrix, const std::vector<int>& indices) {
  Matrix block;
  for (const int i : indices) {
    std::vector<double>& row = block.emplace_back();
    for (const int j : indices) row.push_back(matrix[i][j]);
  }
  return block;
}

std::string complex_pair_text(std::complex<double> value) {
  const double real = std::abs(value.real()) < 1e-12 * std::abs(value) ? 0 : value.real();
  return concat(real, " +- ", std::abs(value.imag()), "i");
}

void diagonalise(const Matrix& matrix, ModelTraits& traits,
                 const std::function<std::string(const std::vector<int>&)>& describe) {
  const std::size_t count = matrix.size();
  Matrix links = matrix;
  for (std::size_t i = 0; i < count; ++i) {
    for (std::size_t j = 0; j < count; ++j)
      links[i][j] = std::abs(matrix[i][j]) + std::abs(matrix[j][i]);
  }
  traits.speeds.assign(count, 0);
  traits.to_fields = traits.to_characteristic = Matrix(count, std::vector<double>(count));
  for (const std::vector<int>& fields : irreducible_blocks(links)) {
    Eigensystem own;
    try {
      own = solve_block(submatrix(matrix, fields));
    } catch (const Error& error) {
      refuse("the flux is not hyperbolic: ", error.what(), "; see ", describe(fields));
    }
    for (std::size_t k = 0; k < fields.size(); ++k) {
      traits.speeds[fields[k]] = own.speeds[k];
      for (std::size_t i = 0; i < fields.size(); ++i) {
        traits.to_fields[fields[i]][fields[k]] = own.right[k][i];
        traits.to_characteristic[fields[k]][fields[i]] = own.left[k][i];
      }
    }
  }
}

}  // namespace aprelax::system
