#pragma once

#include "transport/balanced.hpp"
#include "transport/cell_waves.hpp"

namespace aprelax {

/// Holds the loops of the well-balanced transport, as formulas. Each is built when it is first run.
/// The rows are numbered as a tile's cells are, and a face has the number of the cell to its right.
///
/// The imbalance of two states is Z = F_R - F_L + P, where P holds their products. It is 0 in a
/// steady state. A face has two fluxes, which leave its left cell and enter its right one:
///   G- = F_L + A Z - d (U_R - U_L),    G+ = G- - P + K Z.
class BalancedLoops {
 public:
  /// A run lists its sets of rows in this order.
  enum Set { kStates, kCellValues, kFaces, kFluxes, kWork, kRoughness, kSetCount };
  using Sets = std::array<Rows, kSetCount>;

  /// These are the rows of kFaces. Z is followed by the rows of A and of K.
  enum FaceRow { kSlowest, kFastest, kFaceKind, kViscosity, kUnsteadiness, kImbalance };

  /// A face is hard where splitting Z is unsafe, and may be so in part. At a shore the medium ends,
  /// or all but does so.
  enum FaceKind { kPlainFace, kHardFace, kShore };

  /// Until it is mended, a face at which a wave turns has this kind.
  static constexpr double kTurningFace = 0.5;

  /// These are the blocks of kFluxes, each with a row for every field. G+ is written only where
  /// it differs.
  enum FluxBlock { kLowLeaving, kLowEntering, kHighLeaving, kHighEntering, kFluxBlocks };

  /// These are the blocks of kWork, each with as many rows as W. Hancock's step has the state at
  /// its middle, and the limited rises of the flux and of the state. A reconstruction adds a cell's
  /// two sides, the products between each side and the cell, what MP5 has cut off, and the
  /// reciprocal of each field's size.
  enum WorkBlock {
    kMiddleState,
    kFluxRise,
    kStateRise,
    kLeftSide,
    kRightSide,
    kLeftProducts,
    kRightProducts,
    kCuts,
    kUnits,
    kWorkBlocks
  };

  explicit BalancedLoops(BalancedSystem system);

  /// These count the fields, and the rows of W.
  const int count;
  const int width;
  const CellWaves cells;
  const std::vector<int> product_fields;

  [[nodiscard]] Index face_row_count() const { return splitting_row(Index{2} * count, 0); }

  /// Returns whether `split` needs more of the cells than their speeds and fluxes.
  [[nodiscard]] bool splits_by_matrices() const { return !first_row_; }

  /// Writes the rows of kFaces and the fluxes of first order, as if all faces were plain. Unless
  /// `for_slopes`, it leaves out d, Z, A and K.
  void split(const Sets& sets, Range faces, bool for_slopes) const;

  /// Writes them again for the faces that are not.
  void mend(const Sets& sets, Range faces) const;

  /// Takes half a step of dt / dx = `mesh_ratio`, and then writes the fluxes times that number.
  void predict(const Sets& sets, Range range, double mesh_ratio) const;
  void combine_predicted(const Sets& sets, Range faces, double mesh_ratio) const;

  /// Mixes the sides that MP5 has found with the predicted rises, and then writes their fluxes.
  /// Cells
  /// without a cut, a guard or a shore may be called smooth, and then need no prediction.
  void settle_sides(const Sets& sets, Range range, bool is_smooth) const;
  void combine_sides(const Sets& sets, Range faces) const;

 private:
  using Values = traced::Values;
  using Pair = std::array<Values, 2>;

  struct Splitting {
    /// These are the rows of A, and of K.
    std::vector<Values> leftward;
    std::vector<Values> lost;
    Traced viscosity;

    /// Where the waves are not resolved, this share of the jump is not that of a steady state.
    Traced unsteadiness = 1;
  };

  /// Returns where an entry of A lies in kFaces. The rows of K go on from those of A.
  [[nodiscard]] Index splitting_row(Index i, Index j) const {
    return kImbalance + (i + 1) * count + j;
  }

  [[nodiscard]] Values fields_of(const Values& state) const {
    return {state.begin(), state.begin() + count};
  }
  [[nodiscard]] static Values with_fields(Values state, const Values& fields) {
    std::ranges::copy(fields, state.begin());
    return state;
  }
  [[nodiscard]] Pair states_beside(Stencil& loop) const {
    return {loop.read_rows(kStates, width, -1), loop.read_rows(kStates, width)};
  }
  [[nodiscard]] Values at(Stencil& loop, const Expressions::Ids& formulas,
                          const Values& state) const {
    return loop.call(*flux_.graph, formulas, state);
  }
  [[nodiscard]] Traced least_positive(Stencil& loop, const Values& state) const;
  [[nodiscard]] Values products(Stencil& loop, const Values& from, const Values& to) const;
  [[nodiscard]] Values coefficient_force(Stencil& loop, const Pair& states) const;
  [[nodiscard]] std::vector<Values> force_slopes(Stencil& loop, const Pair& states) const;
  void write_fluxes(Stencil& loop, FluxBlock leaving, const Pair& fluxes) const;

  [[nodiscard]] std::array<Traced, 2> outer_speeds(Stencil& loop, Index shift) const;
  [[nodiscard]] Traced has_no_waves(Stencil& loop) const;
  [[nodiscard]] Traced turning(Stencil& loop) const;
  [[nodiscard]] bool limits_states() const { return !resolves_waves_ && count > 1; }
  [[nodiscard]] std::array<Traced, 2> face_speeds(Stencil& loop, const Pair& states) const;
  [[nodiscard]] Values outer_weights(Stencil& loop, const Values& row, Index shift) const;
  [[nodiscard]] Splitting split_as_hll(Traced slow, Traced fast) const;
  [[nodiscard]] Splitting split_by_signs(Stencil& loop, const Pair& states) const;
  [[nodiscard]] Splitting split_two_waves(Stencil& loop, const Pair& states) const;
  [[nodiscard]] Splitting split_blindly(Stencil& loop, const Pair& states, const Values& imbalance,
                                        Traced slow, Traced fast) const;
  void carry_along(const Pair& states, Pair& fluxes) const;
  [[nodiscard]] Stencil splitter(bool for_slopes) const;
  [[nodiscard]] Traced depth_margin(Stencil& loop, const Pair& states) const;
  Traced level_off(Stencil& loop, Pair& states, Pair& side_products) const;
  [[nodiscard]] Stencil mender() const;

  [[nodiscard]] Values work(Stencil& loop, int block, int rows, Index shift = 0) const;
  void write_high_fluxes(Stencil& loop, const Pair& states, const Pair& side_products) const;
  [[nodiscard]] Stencil predictor(bool is_guarded) const;
  [[nodiscard]] Stencil predicted_faces() const;
  [[nodiscard]] Stencil side_settler(bool is_guarded, bool is_smooth) const;
  [[nodiscard]] Stencil side_faces() const;

  BalancedSystem system_;
  const NonlinearFlux& flux_ = *system_.flux;

  /// Each wave can be sent its own way. Otherwise there is one field, or several middle speeds.
  bool resolves_waves_;

  /// There is a medium on which coefficients act by products, and whose pressure can balance them.
  bool has_shores_;

  /// Where two fields have these constants in the first row of J, their waves follow from the
  /// speeds alone.
  std::optional<std::array<double, 2>> first_row_;

  /// These products are integrated exactly at the middle of a path.
  std::vector<bool> is_affine_;

  mutable std::array<std::optional<Stencil>, 2> splitters_;
  mutable std::optional<Stencil> mender_;
  mutable std::array<std::optional<Stencil>, 2> predictors_;
  mutable std::optional<Stencil> predicted_faces_;
  mutable std::array<std::optional<Stencil>, 3> side_settlers_;
  mutable std::optional<Stencil> side_faces_;
};

}  // namespace aprelax
