#pragma once

#include "formula/listing.hpp"
#include "support/rows.hpp"

namespace aprelax {

/// Runs a listing on any processor, by doing each operation on a batch of cells, in SIMD.
class Interpreter {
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
  struct Code {
    InputCounts counts;
    /// The number and the place of each input that is used.
    std::vector<std::pair<int, double*>> inputs;
    std::vector<Instruction> instructions;
    std::vector<Operand> outputs;
  };

  explicit Interpreter(const Listing& listing);

  /// Reads and writes whole vectors.
  void run(const Operands& operands, Index cells) const;

 private:
  RowBuffer registers_;
  RowBuffer constants_;
  Code code_;
};

/// What the interpreter has for one instruction set.
struct InterpreterKernels {
  /// x <- operation(x, y), on whole aligned vectors.
  using Routine = void (*)(Operation operation, double* x, double* y, Index cells);

  void (*run)(const Interpreter::Code& code, const Operands& operands, Index cells);
  Routine routine;
};

/// Those of the current instruction set.
const InterpreterKernels* interpreter_kernels();

}  // namespace aprelax
