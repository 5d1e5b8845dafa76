#pragma once

#include <complex>

#include "equations/model.hpp"

namespace aprelax {

/// Holds U_t + flux U_x = -source U / eps about one equilibrium.
struct Linearisation {
  /// Linearises about the equilibrium of the first state. Without the source, R is taken to be the
  /// deviation from equilibrium.
  Linearisation(const Model& model, States fields, bool with_source);

  StateBuffer state;
  Matrix flux;
  Matrix source;
  /// It is the Jacobian of the flux of the limit equations.
  Matrix limit_flux;
};

/// Returns the speeds of the waves that move in the direction of `inward`.
std::vector<double> incoming_speeds(const Matrix& jacobian, double inward);

/// Returns cells with different states, for a test that finds eigenvalues: those with a field's
/// extremes, and about `tries` more.
std::vector<Index> cells_to_try(const Model& model, States fields, Index tries);

/// Returns copies of their states.
StateBuffer states_to_try(const Model& model, States data, Index tries);

/// Returns the eigenvalues of the couplings in one state, with each R times its scale.
std::vector<std::complex<double>> relaxation_spectrum(const Relaxation& relaxation, States state,
                                                      const std::vector<double>& scales);

/// Returns whether the equilibrium is isolated and attracts. Near another, the solution does not
/// follow any equations of eps = 0.
bool attracts(const Relaxation& relaxation, States equilibrium);

/// Returns how many eigenvalue problems of the model's size take the time of `tries` small ones.
Index affordable_tries(const Model& model, Index tries);

}  // namespace aprelax
