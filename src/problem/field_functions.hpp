#pragma once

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

/// Parses the formula, and so refuses a bad one.
bool depends_on_fields(const FormulaText& formula, const std::vector<std::string>& fields);

}  // namespace aprelax
