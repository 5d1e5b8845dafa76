#pragma once

#include "formula/stencil.hpp"
#include "formula/traced_vectors.hpp"
#include "transport/cell_waves.hpp"
#include "transport/waves.hpp"

namespace aprelax {

/// Holds the loops of a nonlinear flux, as formulas. Each is built when it is first run. The rows
/// are numbered as a tile's cells are, and a face has the number of the cell to its right.
class HllLoops {
 public:
  /// A run lists its sets of rows in this order.
  enum Set {
    kFields,
    /// It begins with the two bounds on each cell's speeds.
    kCellValues,
    /// These hold the states on the two sides of each face.
    kLeft,
    kRight,
    /// It holds the two speeds that bound all waves at each face.
    kFaceSpeeds,
    /// The fluxes of first order come first, and then those of the two sides.
    kFluxes,
    kRoughness,
    kFaceX,
    kSetCount
  };

  static constexpr Index kWaveRows = 12;
  using Sets = std::array<Rows, kSetCount>;

  /// The `positives` are formulas in the flux's graph. Unless the `waves` are known, the flux
  /// is plain HLL and each field is limited by itself.
  HllLoops(std::shared_ptr<const NonlinearFlux> flux, Waves waves, Expressions::Ids positives);

  /// Writes the states at both faces of these cells, half a step of dt / dx = `mesh_ratio` on.
  void predict(const Sets& sets, Range range, double mesh_ratio) const;
  /// Writes the fluxes. That of the sides is multiplied by the `scale`.
  void combine(const Sets& sets, Range faces, bool has_sides, double scale = 1) const;

  /// Returns whether the flux is that of a gas, whose three waves one field shows.
  [[nodiscard]] bool can_propagate() const;
  /// Writes both fluxes from the jumps alone, in half the time. It keeps the waves in
  /// kWaveRows rows from kLeft.
  void propagate(const Sets& sets, Range faces, double mesh_ratio) const;

  const FieldProgram speeds;
  const CellWaves cells;

 private:
  using Values = traced::Values;
  using Entries = traced::Entries;

  /// Returns by how much HLL diffuses a wave of this speed more than upwinding does, times s+ - s-.
  static Traced excess_diffusion(Traced slow, Traced fast, Traced speed) {
    return greater(lesser(slow * (speed - fast), fast * (speed - slow)), 0.0);
  }
  [[nodiscard]] Values jump_at(Stencil& loop, Index face) const;
  [[nodiscard]] Entries offsets_at(Stencil& loop, const Values& state) const;
  /// It also writes that flux.
  Values low_flux(Stencil& loop) const;
  [[nodiscard]] Stencil wave_splitter() const;
  [[nodiscard]] Stencil wave_corrector() const;

  [[nodiscard]] Values at_face(Stencil& loop, const Expressions::Ids& formulas, Values state,
                               Index shift) const;

  [[nodiscard]] Stencil predictor(bool is_guarded) const;
  [[nodiscard]] Stencil face_fluxes(bool has_sides) const;
  [[nodiscard]] Values middle_diffusion(Stencil& loop, Traced slow, Traced fast, const Values& mean,
                                        const Values& jump) const;

  std::shared_ptr<const NonlinearFlux> flux_;
  const Waves& waves_ = cells.waves;
  Expressions::Ids positives_;
  int count_;

  mutable std::array<std::optional<Stencil>, 2> predictors_;
  mutable std::array<std::optional<Stencil>, 2> face_loops_;
  mutable std::optional<std::array<Stencil, 2>> propagators_;
};

}  // namespace aprelax
