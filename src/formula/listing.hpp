#pragma once

#include "formula/expression.hpp"

namespace aprelax {

/// Counts the inputs of each kind that some formulas have. They are numbered in this order.
struct InputCounts {
  /// These rows of cells are read before an output may overwrite them.
  int rows = 0;
  /// These may start one cell before an output, and are also read before it overwrites them.
  int lagging = 0;
  /// These numbers hold for all cells.
  int uniform = 0;

  [[nodiscard]] int all_rows() const { return rows + lagging; }
};

/// Lists the operations that some formulas need, in order, with products fused into sums. It fixes
/// every rounding, so all that run it give the same bits.
struct Listing {
  Listing(const Expressions& graph, InputCounts counts,
          const std::vector<Expressions::Id>& formulas);

  InputCounts inputs;
  /// Arguments and outputs are places in this list.
  std::vector<Expressions::Node> nodes;
  std::vector<int> outputs;
};

/// Says where one run of a listing finds its inputs and leaves its outputs.
struct Operands {
  std::vector<const double*> rows;
  std::vector<double> uniform;
  std::vector<double*> outputs;
};

/// Returns whether it takes a routine, and not just a few instructions.
constexpr bool is_routine(Operation operation) {
  return (operation >= Operation::exp && operation <= Operation::rint) ||
         (operation >= Operation::power && operation <= Operation::table);
}

}  // namespace aprelax
