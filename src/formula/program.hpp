#pragma once

#include "formula/machine_code.hpp"
#include "support/interval.hpp"

namespace aprelax {

/// Runs formulas on rows of cells. They are interpreted until they have done
/// enough work to be worth machine code, which gives the same bits. One thread may run them at a
/// time.
class FormulaProgram {
 public:
  /// Interpreting so many cells takes about as long as compiling does.
  static constexpr Index kCellsBeforeCompiling = Index{1} << 15;

  FormulaProgram(const Expressions& graph, int inputs, const std::vector<Expressions::Id>& outputs)
      : FormulaProgram(graph, InputCounts{.rows = inputs}, outputs) {}
  FormulaProgram(const Expressions& graph, InputCounts inputs,
                 const std::vector<Expressions::Id>& outputs);

  /// Reads and writes whole vectors. `out` may be among the inputs.
  void run(Rows in, Rows out, Index cells) const;

  /// A caller with uneven rows, or with inputs of other kinds, sets these and then runs it.
  [[nodiscard]] Operands& operands() const { return operands_; }
  void run(Index cells) const;

  [[nodiscard]] const Listing& listing() const { return listing_; }
  [[nodiscard]] bool is_compiled() const { return code_ != nullptr; }

 private:
  Listing listing_;
  Interpreter interpreter_;
  mutable Operands operands_;
  mutable Index cells_done_ = 0;
  /// Machine code was last tried for the instruction set of this routine.
  mutable Routine tried_for_ = nullptr;
  mutable std::unique_ptr<MachineCode> code_;
};

/// Bounds formulas over intervals of their inputs. It knows arithmetic, tests, powers, exp and log;
/// what needs another function is unknown.
class RangeProgram {
 public:
  RangeProgram(const Expressions& graph, const Expressions::Ids& formulas)
      : listing_(graph, {}, formulas), values_(listing_.nodes.size()) {}

  void operator()(std::span<const Interval> inputs, std::span<Interval> results) const;

 private:
  Listing listing_;
  mutable std::vector<Interval> values_;
};

}  // namespace aprelax
