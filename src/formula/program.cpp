#include "formula/program.hpp"

#include <algorithm>

#include "formula/machine_code.hpp"

namespace aprelax {

FormulaProgram::FormulaProgram(const Expressions& graph, InputCounts inputs,
                               const std::vector<Expressions::Id>& outputs)
    : listing_(graph, inputs, outputs),
      interpreter_(listing_),
      operands_{std::vector<const double*>(inputs.all_rows()), std::vector<double>(inputs.uniform),
                std::vector<double*>(outputs.size())} {}

void FormulaProgram::run(Rows in, Rows out, Index cells) const {
  for (Index k = 0; k < std::ssize(operands_.rows); ++k) operands_.rows[k] = in[k];
  for (Index k = 0; k < std::ssize(operands_.outputs); ++k) operands_.outputs[k] = out[k];
  run(cells);
}

void FormulaProgram::run(Index cells) const {
  cells_done_ += std::max(cells, Interpreter::kGroup);
  const bool wants_code = cells_done_ > kCellsBeforeCompiling && is_machine_code_allowed();
  const Routine wanted = wants_code ? current_routine() : nullptr;
  if (wanted != tried_for_) {
    code_ = wants_code ? checked_machine_code(listing_, interpreter_) : nullptr;
    tried_for_ = wanted;
  }
  code_ ? code_->run(operands_, cells) : interpreter_.run(operands_, cells);
}

}  // namespace aprelax
