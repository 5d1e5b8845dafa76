#pragma once

#include <map>

#include "relaxation/closed_forms.hpp"
#include "relaxation/newton.hpp"

namespace aprelax {

/// Relaxes some of the fields by formulas for R. It takes a closed form for the implicit step where
/// there is one, and Newton's method elsewhere.
class FieldRelaxation final : public Relaxation {
 public:
  /// If it `bounds_spectrum`, beta must bound the eigenvalues of the couplings, and otherwise only
  /// their diagonal.
  FieldRelaxation(RelaxationFormulas formulas, const Variables& variables, ClosedForms closed_forms,
                  bool bounds_spectrum);

  void explicit_step(States variables, WeightRows cell_weights) const override;
  PositivityVerdict implicit_change(States variables, const ImplicitStep& step,
                                    Rows change) const override;
  void rates(States fields, Rows out) const override;
  void rate_bound(States fields, Rows out) const override;
  void equilibrium(States fields, Rows out) const override;
  void source(States fields, Rows out) const override { source_(fields, out); }
  void source_slope(States fields, int field, Rows out) const override;
  bool equilibrium_slope(States fields, int field, Rows out) const override;
  void complete(States fields, const std::vector<bool>& given) const override;

 private:
  const FieldProgram& slopes(const Expressions::Ids& formulas, int field) const;
  void complete_from(double guess, const std::vector<int>& missing, States fields) const;

  RelaxationFormulas formulas_;
  ClosedForms closed_forms_;
  FieldView fields_;
  NewtonSolver newton_{formulas_};
  FieldProgram source_ = formulas_.program(formulas_.source);
  FieldProgram equilibrium_ = formulas_.program(formulas_.equilibrium);
  FieldProgram couplings_ = formulas_.program(formulas_.coupling_slopes);
  /// Most runs need few of these, so each is built on first use.
  mutable std::map<std::pair<Expressions::Ids, int>, FieldProgram> slopes_;
  mutable std::map<std::vector<int>, NewtonSolver> completions_;
  Scratch work_{2 * std::ssize(formulas_.relaxed)};
  Scratch coupling_rows_{std::ssize(formulas_.couplings)};
  mutable std::vector<ScaledRow> terms_;
};

}  // namespace aprelax
