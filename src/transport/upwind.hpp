#pragma once

#include "equations/transport.hpp"

namespace aprelax {

/// Transports variables that each move at a constant speed.
class Upwind : public Transport {
 public:
  Upwind(std::vector<double> variable_speeds, Variables variables, SparseMatrix wall_matrix);

  void flux(States fields, Rows out) const override;
  [[nodiscard]] Matrix jacobian(States fields) const override;
  void wave_speeds(States fields, Rows out) const override;
  TileFluxes fluxes(const Tile& tile, const FluxRequest& request) const override;
  [[nodiscard]] Inflow inflow(const Inflow& of_fields, Index outward) const override;
  void give_fluxes(const GivenFluxes& fluxes, DomainEnd& end) const override;

 private:
  void upwind(const Tile& tile, const FluxRequest& request) const;
  void hancock(const Tile& tile, const FluxRequest& request) const;
  void lax_friedrichs(const Tile& tile, const FluxRequest& request) const;

  Variables variables_;
  /// The rows of the two sides of a face follow those of the variables.
  Scratch faces_{variables_.count() + 2};
  Scratch offsets_{variables_.count()};
  mutable std::vector<FaceFluxes> fluxes_;
  /// It is filled on first use, since the fields of a distribution have no flux matrix.
  mutable Matrix matrix_;
  std::vector<Matrix> central_weights_;
};

}  // namespace aprelax
