#pragma once

#include <complex>
#include <functional>

#include "equations/model.hpp"

namespace aprelax::system {

/// The groups of fields that depend on each other, directly or not, where `links` is not 0.
std::vector<std::vector<int>> irreducible_blocks(const Matrix& links);

Matrix submatrix(const Matrix& matrix, const std::vector<int>& indices);

/// "0 +- 1i"
std::string complex_pair_text(std::complex<double> value);

/// Sets the speeds and the characteristic variables of the flux `matrix` x fields. Refuses one that
/// is not hyperbolic; `describe` gives the formulas of some fields for that message.
void diagonalise(const Matrix& matrix, ModelTraits& traits,
                 const std::function<std::string(const std::vector<int>&)>& describe);

}  // namespace aprelax::system
