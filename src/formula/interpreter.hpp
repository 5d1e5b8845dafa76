#pragma once

#include "formula/listing.hpp"
#include "support/rows.hpp"

namespace aprelax {

class Interpreter {
 public:
  /// A batch is long enough to hide the cost of decoding, and short enough to stay in the cache.
  static constexpr Index kCells = 128;
  /// An instruction's loop takes at most this many cells in one iteration.
  static constexpr Index kGroup = 4 * kMaxLanes;

  /// An operand is a register or a constant. A constant's mask of 0 makes all cells read one group.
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
    /// Each input that is used has its number and its address here.
    std::vector<std::pair<int, double*>> inputs;
    std::vector<Instruction> instructions;
    std::vector<Operand> outputs;
  };

  explicit Interpreter(const Listing& listing);

  /// Reads and writes whole vectors, even past `cells`.
  void run(const Operands& operands, Index cells) const;

 private:
  RowBuffer registers_;
  RowBuffer constants_;
  Code code_;
};

/// A routine sets x = operation(x, y), on whole aligned vectors.
using Routine = void (*)(Operation operation, double* x, double* y, Index cells);

/// Returns the routine of the current instruction set. Each set has its own.
Routine current_routine();

}  // namespace aprelax
