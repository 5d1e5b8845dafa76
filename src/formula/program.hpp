#pragma once

#include "formula/machine_code.hpp"

namespace aprelax {

/// Formulas that are ready to run on rows of cells. They are interpreted until they have done
/// enough work to be worth machine code, which gives the same bits. One thread may run them at a
/// time.
class FormulaProgram {
 public:
  /// Cells per batch, for callers that fill in the inputs.
  static constexpr Index kCells = Interpreter::kCells;
  /// Interpreting so many cells takes about as long as compiling does.
  static constexpr Index kCellsBeforeCompiling = Index{1} << 15;

  FormulaProgram(const Expressions& graph, int inputs, const std::vector<Expressions::Id>& outputs)
      : FormulaProgram(graph, InputCounts{.rows = inputs}, outputs) {}
  FormulaProgram(const Expressions& graph, InputCounts inputs,
                 const std::vector<Expressions::Id>& outputs);

  /// Any number of cells. Reads and writes whole vectors. `out` may be among the inputs.
  void run(Rows in, Rows out, Index cells) const {
    run(in, out, std::ssize(listing_.outputs), {}, cells);
  }
  /// With the first `count` outputs in `out`, and the others in `rest`.
  void run(Rows in, Rows out, Index count, Rows rest, Index cells) const;

  /// For rows that are not evenly spaced, and inputs of other kinds: set these, and then run.
  [[nodiscard]] Operands& operands() const { return operands_; }
  void run(Index cells) const;

  /// For callers that fill in the inputs of one batch.
  [[nodiscard]] double* input(int number) const;
  void run_batch(Rows out, Index cells) const { run(batch_.rows(), out, cells); }

  [[nodiscard]] const Listing& listing() const { return listing_; }
  [[nodiscard]] bool is_compiled() const { return code_ != nullptr; }

 private:
  Listing listing_;
  Interpreter interpreter_;
  mutable Operands operands_;
  mutable RowBuffer batch_;
  mutable Index cells_done_ = 0;
  /// The instruction set for which machine code was tried last.
  mutable const InterpreterKernels* tried_for_ = nullptr;
  mutable std::unique_ptr<MachineCode> code_;
};

}  // namespace aprelax
