#pragma once

#include "equations/states.hpp"
#include "formula/program.hpp"

namespace aprelax {

/// Runs formulas whose inputs are the fields, then x, then t, and then some coefficients.
class FieldProgram {
 public:
  FieldProgram(const Expressions& graph, int fields, const Expressions::Ids& formulas,
               int coefficients = 0);

  /// Writes a row for each formula. `out` may be among the states.
  void operator()(States states, Rows out, double time = 0, Rows coefficients = {}) const;

 private:
  int fields_;
  bool uses_x_;
  FormulaProgram program_;
};

/// Returns the formulas as a function that can be copied.
StateFunction state_function(const Expressions& graph, int fields,
                             const Expressions::Ids& formulas);

}  // namespace aprelax
