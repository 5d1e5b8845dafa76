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
  /// A rate may be negative, and `change` then leaves NaN where the step is too long for it.
  bool may_grow = false;
  bool fuses_backward_step = false;
};

/// Makes those that the formulas allow. The fused step needs the `speeds` of a linear flux.
ClosedForms closed_forms_of(const RelaxationFormulas& formulas, const Variables& variables,
                            const std::vector<double>& speeds);

/// Returns the relaxation of some fields by formulas for R. It takes a closed form for the implicit
/// step where there is one, and a CellSolver elsewhere. If it `bounds_spectrum`, beta must bound
/// the eigenvalues of the couplings, and otherwise only their diagonal.
std::shared_ptr<const Relaxation> make_field_relaxation(RelaxationFormulas formulas,
                                                        const Variables& variables,
                                                        ClosedForms closed_forms,
                                                        bool bounds_spectrum);

/// Returns an operator whose implicit step solves for the `sources` of some fields, together with
/// the model's R if that `relaxes`. Their inputs are the fields, x, t and the coefficients.
std::shared_ptr<const Relaxation> with_sources(const Model& model, bool relaxes,
                                               const Expressions& graph,
                                               const std::map<int, Expressions::Id>& sources,
                                               int coefficients);

}  // namespace aprelax
