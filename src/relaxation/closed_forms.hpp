#pragma once

#include "equations/model.hpp"
#include "relaxation/relaxation_formulas.hpp"

namespace aprelax {

/// Holds the kernels that take a relaxation in one pass over the variables. Each may be unset.
struct ClosedForms {
  FusedStep fused_step{};
  /// Writes the change -R / (per_stiffness + rate) of each relaxed field, which is an implicit step
  /// of eps / length = `per_stiffness`. Where that is 0, the change is A - v.
  std::function<PositivityVerdict(States variables, double per_stiffness, Rows change)> change{};
  /// Otherwise `change` serves only a `per_stiffness` of 0.
  bool has_rates = false;
};

/// Makes those that the formulas allow. The fused step needs the `speeds` of a linear flux.
ClosedForms closed_forms_of(const RelaxationFormulas& formulas, const Variables& variables,
                            const std::vector<double>& speeds);

}  // namespace aprelax
