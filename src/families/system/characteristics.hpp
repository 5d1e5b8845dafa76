#pragma once

#include <complex>

#include "assembly/system_formulas.hpp"
#include "families/system/typed_system.hpp"

namespace aprelax::system {

/// Returns a text such as "0 +- 1i".
std::string complex_pair_text(std::complex<double> value);

/// Returns the characteristics of the flux `matrix` x fields. It refuses one that is not
/// hyperbolic, and then quotes the `formulas`.
Characteristics diagonalise(const Matrix& matrix, const FieldFormulas& formulas);

}  // namespace aprelax::system
