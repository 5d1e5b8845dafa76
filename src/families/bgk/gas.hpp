#pragma once

#include "problem/problem.hpp"

// A monatomic gas with D velocity dimensions. Its fields are rho, m = rho u and
// E = rho u^2 / 2 + D rho T / 2.
namespace aprelax::bgk {

struct GasState {
  double rho = 0;
  double u = 0;
  double temperature = 0;
};

inline GasState state_of(Rows fields, Index cell, int dimensions) {
  const double rho = fields[0][cell];
  const double per_rho = 1 / rho;
  const double u = fields[1][cell] * per_rho;
  return {rho, u, (2 * fields[2][cell] * per_rho - u * u) * (1.0 / dimensions)};
}

void store_fields(const GasState& state, Rows fields, Index cell, int dimensions);

/// What the kinetic model and its limit share. No field relaxes.
class Gas : public Model {
 public:
  explicit Gas(int velocity_dimensions);

  void equilibrium(Rows /*state*/, Rows /*out*/, Index /*cells*/) const final {}
  void source(Rows /*state*/, Rows /*out*/, Index /*cells*/) const final {}
  void equilibrium_slope(Rows /*state*/, int /*field*/, Rows /*out*/, Index /*cells*/) const final {
  }
  void source_slope(Rows /*state*/, int /*field*/, Rows /*out*/, Index /*cells*/) const final {}
  void positive_values(Rows state, Rows out, Index cells) const override;
  /// From the fields, with no heat flux.
  void derive(Rows variables, Rows out, Index cells) const override;

  const int dimensions;
};

/// The limit eps = 0: Euler's equations with gamma = 1 + 2 / D.
ModelPtr euler_model(int dimensions, double speed_bound);

/// rho, u and T.
GivenQuantities maxwellian_parameters(int dimensions);

}  // namespace aprelax::bgk
