// A monatomic gas with D velocity dimensions has the fields rho, m = rho u and
// E = rho (u^2 + w^2) / 2 + D rho T / 2. One that slides along the walls also has mw = rho w.
#pragma once

#include "problem/problem.hpp"

namespace aprelax::bgk {

template <class Number>
struct GasStateOf {
  Number rho = 0;
  Number u = 0;
  Number temperature = 0;
  Number w = 0;
};
using GasState = GasStateOf<double>;

enum Field { kRho, kMomentum, kEnergy, kSlidingMomentum, kMostFields };

struct Gas {
  int dimensions = 1;
  /// It may move along the walls.
  bool slides = false;

  [[nodiscard]] int field_count() const { return slides ? kMostFields : kMostFields - 1; }

  /// Returns the state whose fields are `field(kRho)` and so on.
  template <class Number>
  [[nodiscard]] GasStateOf<Number> state_from(const auto& field) const {
    const Number per_rho = 1 / field(kRho);
    const Number u = field(kMomentum) * per_rho;
    const Number spread = 2 * field(kEnergy) * per_rho - u * u;
    if (!slides) return {field(kRho), u, spread * (1.0 / dimensions)};
    const Number w = field(kSlidingMomentum) * per_rho;
    return {field(kRho), u, (spread - w * w) * (1.0 / dimensions), w};
  }
  [[nodiscard]] GasState state_of(Rows fields, Index cell) const {
    return state_from<double>([&](Field k) { return fields[k][cell]; });
  }
  void store_fields(const GasState& state, Rows fields, Index cell) const;
};

/// Returns the model of the limit eps = 0. It derives u, T, p and the heat flux, and then w and the
/// shear stress if the gas slides.
Model euler_model(const Gas& gas);

/// Describes rho, u and T, and w if the gas slides.
GivenQuantities maxwellian_parameters(const Gas& gas);

}  // namespace aprelax::bgk
