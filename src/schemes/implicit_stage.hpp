#pragma once

#include "schemes/flux_stage.hpp"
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
  /// Works out the change of a step of this `length` that ends at this `time`. With two points it
  /// is a stencil on the tile. If there is a row `done`, each cell gets only the rest of its
  /// change.
  PositivityVerdict solve(Tile& tile, const Step& step, double length, double time,
                          const double* roughness = nullptr, const double* done = nullptr) const;
  /// Returns the rows of that change, at the first point.
  [[nodiscard]] Rows changes(const Tile& tile) const { return changes_.rows(tile); }
  /// Adds it to the variables, and sets any `ranges` of those that change.
  void apply(const Tile& tile, Extrema* ranges = nullptr) const;
  /// Adds one row of it to a row of the tile.
  void add_change(const Tile& tile, Index row, double* total) const;
  /// Returns whether the result is admissible, once rounding has been taken off its signs.
  [[nodiscard]] bool admits(const Tile& tile, const FluxStage& stage,
                            PositivityVerdict verdict) const;
  /// Where a limiter has cut the explicit part of several processes, backward Euler must make up
  /// for it.
  [[nodiscard]] bool needs_make_up() const { return needs_make_up_; }

 private:
  /// A positive variable that the change used up may lie below 0 by rounding. This sets it to 0.
  void restore_signs(const Tile& tile) const;
  void list_terms(const Tile& tile, std::span<const std::pair<int, double>> weights) const;

  const Relaxation& relaxation_;
  bool is_needed_;
  bool needs_make_up_;
  bool restores_all_;
  double eps_;
  std::vector<Index> positive_variables_;
  CellPoints points_;
  Coefficients coefficients_;
  Scratch changes_;
  mutable std::vector<ScaledRow> terms_;
};

}  // namespace aprelax
