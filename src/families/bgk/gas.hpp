// A monatomic gas with D velocity dimensions has the fields rho, m = rho u and
// E = rho u^2 / 2 + D rho T / 2.
#pragma once

#include "problem/problem.hpp"

namespace aprelax::bgk {

template <class Number>
struct GasStateOf {
  Number rho = 0;
  Number u = 0;
  Number temperature = 0;
};
using GasState = GasStateOf<double>;

template <class Number>
GasStateOf<Number> state_of(Number rho, Number momentum, Number energy, int dimensions) {
  const Number per_rho = 1 / rho;
  const Number u = momentum * per_rho;
  return {rho, u, (2 * energy * per_rho - u * u) * (1.0 / dimensions)};
}

inline GasState state_of(Rows fields, Index cell, int dimensions) {
  return state_of(fields[0][cell], fields[1][cell], fields[2][cell], dimensions);
}

void store_fields(const GasState& state, Rows fields, Index cell, int dimensions);

/// Returns the model of the limit eps = 0. It derives u, T, p and the heat flux.
Model euler_model(int dimensions);

/// Describes rho, u and T.
GivenQuantities maxwellian_parameters(int dimensions);

}  // namespace aprelax::bgk
