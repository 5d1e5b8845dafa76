#pragma once

#include <vector>

#include "formula/expression.hpp"
#include "support/rows.hpp"

namespace aprelax {

/// Formulas compiled for an interpreter that does each instruction on a batch of cells, in SIMD.
/// It holds its own registers, so one thread may run it at a time.
class FormulaProgram {
 public:
  /// Cells per batch: enough to hide the cost of decoding, few enough to stay in the cache.
  static constexpr Index kCells = 128;

  /// Cells per turn of an instruction's loop.
  static constexpr Index kGroup = 4 * kMaxLanes;

  /// A register, or a constant: one group that `mask` makes every cell read.
  struct Operand {
    double* data = nullptr;
    Index mask = 0;

    [[nodiscard]] double* at(Index cell) const { return data + (cell & mask); }
  };
  struct Instruction {
    Operation operation = Operation::add;
    double* result = nullptr;
    std::array<Operand, 3> arguments;
  };

  FormulaProgram(const Expressions& graph, int inputs, const std::vector<Expressions::Id>& outputs);

  /// Any number of cells. Reads and writes whole vectors.
  void run(Rows in, Rows out, Index cells) const;

  // For kernels that fill the inputs and take the outputs themselves.
  /// One batch, whose inputs are in place.
  void run_batch(Rows out, Index cells) const;
  [[nodiscard]] double* input(int number) const { return registers_[number]; }
  [[nodiscard]] Operand output(int number) const { return outputs_[number]; }
  [[nodiscard]] const std::vector<Instruction>& instructions() const { return instructions_; }

 private:
  int inputs_;
  RowBuffer registers_;
  RowBuffer constants_;
  std::vector<Instruction> instructions_;
  std::vector<Operand> outputs_;
};

}  // namespace aprelax
