#pragma once

#include <memory>

#include "equations/field_program.hpp"
#include "support/row_math.hpp"

namespace aprelax {

/// Holds R as formulas of the fields and x, with what their derivatives show of its structure.
struct RelaxationFormulas {
  /// `relaxed` and `directions` are those of a Relaxation, and `source` is R of the relaxed fields.
  RelaxationFormulas(std::shared_ptr<Expressions> in_graph, std::vector<int> relaxed_fields,
                     Matrix field_directions, Expressions::Ids relaxed_source,
                     bool has_vacuum_limits = false);

  std::shared_ptr<Expressions> graph;
  std::vector<int> relaxed;
  Matrix directions;
  Expressions::Ids source;
  /// Formulas that are run get their limits in vacuum. Those here lack them, as they would hide the
  /// structure.
  bool takes_vacuum_limits;

  /// The last so many of the `source` are -S, which eps does not divide. Their inputs go on with t
  /// and so many coefficients.
  int source_count = 0;
  int coefficient_count = 0;
  /// A step keeps the signs of these quantities.
  Expressions::Ids positives;

  /// R of relaxed field i changes along direction j for these (i, j), which include every (i, i).
  std::vector<std::pair<int, int>> couplings;
  Expressions::Ids coupling_slopes;
  /// The R of these relaxed fields has a test, or a function such as abs, that may make it jump.
  std::vector<int> kinked;
  /// R is affine along the directions.
  bool is_linear = false;
  /// These give A of the relaxed fields. Without them it is found in each cell.
  Expressions::Ids equilibrium;

  [[nodiscard]] int field_count() const { return static_cast<int>(directions.size()); }
  [[nodiscard]] bool has_equilibrium() const { return equilibrium.size() == relaxed.size(); }
  /// Each R is affine along its own direction, and constant along the others.
  [[nodiscard]] bool has_own_rates() const {
    return is_linear && couplings.size() == relaxed.size();
  }
  [[nodiscard]] Expressions::Ids ready_to_run(const Expressions::Ids& formulas) const;
  [[nodiscard]] FieldProgram program(const Expressions::Ids& formulas) const {
    return {*graph, field_count(), ready_to_run(formulas), coefficient_count};
  }

  /// Sets the equilibrium to the `given` formulas, if none is kNone and relaxation does not change
  /// them. Otherwise it solves R = 0 where that can be done exactly.
  void find_equilibrium(const Expressions::Ids& given);
};

/// Returns the directions along which these fields relax, each by itself.
Matrix single_field_directions(int fields, const std::vector<int>& relaxed);

}  // namespace aprelax
