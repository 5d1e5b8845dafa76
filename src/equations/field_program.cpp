#include "equations/field_program.hpp"

#include "formula/analysis.hpp"
#include "support/error.hpp"

namespace aprelax {

FieldProgram::FieldProgram(const Expressions& graph, int fields, const Expressions::Ids& formulas)
    : fields_(fields),
      uses_x_(depends_on(graph, formulas, fields)),
      program_(graph, InputCounts{.rows = fields + 1, .uniform = 1}, formulas) {}

void FieldProgram::operator()(States states, Rows out, double time) const {
  Operands& operands = program_.operands();
  if (operands.outputs.empty()) return;
  if (uses_x_ && states.x == nullptr) fail(Status::internal_error, "a formula of x was given no x");
  for (int k = 0; k < fields_; ++k) operands.rows[k] = states[k];
  operands.rows[fields_] = states.x;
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
