#pragma once

#include "equations/model.hpp"
#include "formula/program.hpp"

namespace aprelax {

/// Model::fused_step and Model::linear_change for a model of formulas. Each is one program from the
/// schemes' variables to the result, built when it is first run. They watch no positive quantity.
class FusedFormulas {
 public:
  /// In the fields, which are the graph's first inputs, and one for each relaxed field.
  struct Relaxation {
    /// Empty where there is no formula for it.
    std::vector<Expressions::Id> equilibrium;
    std::vector<Expressions::Id> source;
    /// The slope of each R along its own direction, if it is constant there, and R does not change
    /// along the others. Else empty.
    std::vector<Expressions::Id> rates;
  };

  /// The model and the graph must outlive it.
  FusedFormulas(const ModelTraits& model, Expressions& graph, Relaxation relaxation)
      : model_(model), graph_(graph), relaxation_(std::move(relaxation)) {}

  /// Needs a linear flux, and the equilibrium.
  void step(Rows f, Index cells, double mesh_ratio, RelaxationWeights weights) const;
  /// Returns false if it lacks the formulas.
  [[nodiscard]] bool linear_change(Rows f, Rows change, Index cells, double per_stiffness) const;

 private:
  [[nodiscard]] FormulaProgram step_program(bool moves, bool with_deviation,
                                            bool with_source) const;
  [[nodiscard]] FormulaProgram change_program(bool at_once) const;
  /// With the fields of these variables in place of the inputs.
  [[nodiscard]] std::vector<Expressions::Id> on_variables(
      std::vector<Expressions::Id> formulas, const std::vector<Expressions::Id>& variables) const;
  [[nodiscard]] Expressions::Id step_input(int number) const;
  /// What a step takes from relaxed field j, in the fields. It has at least one of the terms.
  [[nodiscard]] Expressions::Id explicit_change(int j, bool with_deviation, bool with_source) const;

  const ModelTraits& model_;
  Expressions& graph_;
  Relaxation relaxation_;
  /// For each choice of terms.
  mutable std::array<std::unique_ptr<FormulaProgram>, 8> steps_;
  mutable std::array<std::unique_ptr<FormulaProgram>, 2> changes_;
};

}  // namespace aprelax
