#pragma once

#include "equations/model.hpp"
#include "formula/program.hpp"
#include "options/formula_text.hpp"

namespace aprelax {

/// Formulas of the fields, x and t: sources, or derived quantities.
class FieldFunctions {
 public:
  FieldFunctions(const std::vector<FormulaText>& formulas, const std::vector<std::string>& fields,
                 double eps);

  /// One row of `out` for each formula. Reads and writes whole vectors.
  void operator()(Rows fields, const double* x, double time, Rows out, Index cells) const;

 private:
  int fields_;
  FormulaProgram program_;
};

/// The inputs are the fields, x and t.
Symbols function_symbols(const std::vector<std::string>& fields, double eps, Expressions& graph);

/// What a derived quantity may depend on: the fields, and then what the model derives itself.
std::vector<std::string> known_quantities(const ModelTraits& model);

/// Whether it depends on those, and not on the v of a distribution. Parses the formula, and so
/// refuses a bad one.
bool is_derived_quantity(const FormulaText& formula, const ModelTraits& model);

/// NaN where the value is negative, which stops a run.
Expressions::Id not_negative(Expressions& graph, Expressions::Id value);

}  // namespace aprelax
