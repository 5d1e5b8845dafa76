#pragma once

#include <complex>
#include <vector>

#include "support/row_math.hpp"

namespace aprelax {

/// Of a square matrix. None if an entry is not finite.
std::vector<std::complex<double>> eigenvalues(const Matrix& matrix);

}  // namespace aprelax
