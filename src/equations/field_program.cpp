#include "equations/field_program.hpp"

#include "formula/analysis.hpp"
#include "support/error.hpp"

namespace aprelax {
namespace {

/// A program's rows come before its numbers, so t moves behind the coefficients.
FormulaProgram with_coefficients(Expressions graph, int fields, const Expressions::Ids& formulas,
                                 int coefficients) {
  const int rows = fields + 2 + coefficients;
  const Expressions::Ids moved =
      substitute(graph, formulas, {{graph.input(fields + 1), graph.input(rows)}});
  return {graph, InputCounts{.rows = rows, .uniform = 1}, moved};
}

}  // namespace

FieldProgram::FieldProgram(const Expressions& graph, int fields, const Expressions::Ids& formulas,
                           int coefficients)
    : fields_(fields),
      uses_x_(depends_on(graph, formulas, fields)),
      program_(
          coefficients > 0
              ? with_coefficients(graph, fields, formulas, coefficients)
              : FormulaProgram(graph, InputCounts{.rows = fields + 1, .uniform = 1}, formulas)) {}

void FieldProgram::operator()(States states, Rows out, double time, Rows coefficients) const {
  Operands& operands = program_.operands();
  if (operands.outputs.empty()) return;
  if (uses_x_ && states.x == nullptr) fail(Status::internal_error, "a formula of x was given no x");
  for (int k = 0; k < fields_; ++k) operands.rows[k] = states[k];
  operands.rows[fields_] = states.x;
  for (Index k = fields_ + 2; k < std::ssize(operands.rows); ++k)
    operands.rows[k] = coefficients[k - fields_ - 2];
  operands.uniform[0] = time;
  for (Index k = 0; k < std::ssize(operands.outputs); ++k) operands.outputs[k] = out[k];
  program_.run(states.count);
}

StateFunction state_function(const Expressions& graph, int fields,
                             const Expressions::Ids& formulas) {
  return [program = std::make_shared<FieldProgram>(graph, fields, formulas)](
             States states, Rows out) { (*program)(states, out); };
}

}  // namespace aprelax
