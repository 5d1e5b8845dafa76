#pragma once

#include "schemes/breakdown.hpp"
#include "schemes/cell_states.hpp"
#include "schemes/reconstruction.hpp"

namespace aprelax {

/// One variable's flux through each cell's left face, and the last one's right face.
struct FaceFluxes {
  /// Times `scale`. Null for a variable at rest, and where it is left to the caller.
  const double* high = nullptr;
  /// The same of first order. It may be a part of the tile. Null for a variable at rest.
  const double* low = nullptr;
  double scale = 0;
};

/// The numerical fluxes of a tile: upwind for a linear flux, and HLL for a nonlinear one.
class Transport {
 public:
  /// With `leaves_upwinding`, the caller reconstructs those faces that need nothing more.
  Transport(const Equations& equations, Reconstruction kind, bool leaves_upwinding = false);

  /// A stencil on the tile. The result lasts until the next call.
  std::span<const FaceFluxes> operator()(Tile& tile, double time) const;
  /// The entropy guard's row for that call, or null.
  [[nodiscard]] const double* caution() const { return caution_; }
  /// For a nonlinear flux: two rows, which bound the speeds of each cell in that call.
  [[nodiscard]] Rows speeds(const Tile& tile) const {
    return model_->has_linear_flux() ? Rows{} : cell_fluxes_.rows(tile).from_row(tile.variables);
  }
  /// After the sweep: empties the cells that all but are, and marks those whose waves were faster
  /// than this, or not real.
  void finish(const Tile& tile, double fastest) const;

 private:
  void upwind(const Tile& tile, double time) const;
  void reconstruct_both_sides(const Tile& tile, Rows left, Rows right) const;
  [[nodiscard]] bool faces_are_admissible(const Tile& tile) const;
  void hll(const Tile& tile, double time) const;

  ModelPtr model_;
  Reconstruction kind_;
  bool leaves_upwinding_;
  EntropyGuard guard_;
  /// For a single nonlinear equation.
  Inflections inflections_;
  double noise_;
  FieldView view_;
  TileScratch guard_rows_;
  TileScratch faces_;
  TileScratch cell_fluxes_;
  TileScratch weights_;
  mutable const double* caution_ = nullptr;
  mutable std::vector<FaceFluxes> fluxes_;
  mutable std::vector<Interval> face_ranges_;
};

}  // namespace aprelax
