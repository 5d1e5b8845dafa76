#pragma once

#include "formula/stencil.hpp"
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
  using Sets = std::array<Rows, kSetCount>;

  /// The `positives` are formulas in the flux's graph. Without a Jacobian in the `waves`, the flux
  /// is plain HLL and each field is limited by itself.
  HllLoops(std::shared_ptr<const NonlinearFlux> flux, Waves waves, Expressions::Ids positives);

  [[nodiscard]] Index cell_row_count() const { return std::ssize(cell_values_); }
  /// Writes the rows of kCellValues, or those that a flux of first order needs.
  void describe_cells(States fields, Rows out, bool has_sides) const;
  /// Writes the states at both faces of these cells, half a step of dt / dx = `mesh_ratio` on.
  void predict(const Sets& sets, Range cells, double mesh_ratio) const;
  void combine(const Sets& sets, Range faces, bool has_sides) const;

  const FieldProgram speeds;

 private:
  using Values = Stencil::Values;

  [[nodiscard]] Traced cell_value(Stencil& loop, Expressions::Id id, Index shift) const;
  [[nodiscard]] Values at_face(Stencil& loop, const Expressions::Ids& formulas, Values state,
                               Index shift) const;
  [[nodiscard]] Stencil predictor(bool is_guarded) const;
  [[nodiscard]] Stencil face_fluxes(bool has_sides) const;
  [[nodiscard]] Values middle_diffusion(Stencil& loop, Traced slow, Traced fast, const Values& mean,
                                        const Values& jump) const;

  std::shared_ptr<const NonlinearFlux> flux_;
  Waves waves_;
  Expressions::Ids positives_;
  int count_;
  Expressions::Ids cell_values_;
  mutable std::array<std::optional<FieldProgram>, 2> cell_programs_;
  mutable std::array<std::optional<Stencil>, 2> predictors_;
  mutable std::array<std::optional<Stencil>, 2> face_loops_;
};

}  // namespace aprelax
