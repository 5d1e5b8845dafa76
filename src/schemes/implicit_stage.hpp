#pragma once

#include "schemes/cell_points.hpp"
#include "schemes/scheme.hpp"

namespace aprelax {

/// Returns the operator of a scheme's implicit part: R, together with any source that is solved.
inline const Relaxation& implicit_part(const Model& model, const Forcing& forcing) {
  return forcing.stiff ? *forcing.stiff : *model.relaxation;
}

/// Takes the implicit part of a step. A cell gets the mean of the changes at its points.
class ImplicitStage {
 public:
  ImplicitStage(const Equations& equations, int points);

  [[nodiscard]] bool is_needed() const { return is_needed_; }
  /// With two points it is a stencil on the tile. It sets any `ranges` of the variables that
  /// change.
  /// If there is a row `done`, each cell takes only the rest of its change.
  PositivityVerdict operator()(Tile& tile, const Step& step, double length, const double* roughness,
                               Extrema* ranges = nullptr, const double* done = nullptr) const;
  /// Adds one row of that call's change to a row of the tile.
  void add_change(const Tile& tile, Index row, double* total) const;
  /// A positive variable that the change used up may lie below 0 by rounding. This sets it to 0.
  void restore_signs(const Tile& tile) const;

 private:
  void list_terms(const Tile& tile, std::span<const std::pair<int, double>> weights) const;

  const Relaxation& relaxation_;
  bool is_needed_;
  bool restores_all_;
  double eps_;
  std::vector<Index> positive_variables_;
  CellPoints points_;
  Coefficients coefficients_;
  Scratch changes_;
  mutable std::vector<ScaledRow> terms_;
};

}  // namespace aprelax
