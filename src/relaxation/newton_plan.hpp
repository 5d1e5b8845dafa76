#pragma once

#include "relaxation/relaxation_formulas.hpp"

namespace aprelax {

/// Holds what Newton's method needs of one R: its programs, the order of the elimination, and rows
/// to work in. The matrix's entries are numbered as the couplings are, and those that fill in
/// follow.
struct NewtonPlan {
  /// A batch of this many cells stays in the first-level cache.
  static constexpr Index kCells = 128;

  struct Row {
    int diagonal = 0;
    /// These are the column and the number of each entry to the right of the diagonal.
    std::vector<std::pair<int, int>> later;
  };
  /// Clears `entry` of `row` with the row `pivot`. Each update takes one entry from another.
  struct Elimination {
    int row;
    int pivot;
    int entry;
    std::vector<std::pair<int, int>> updates;
  };

  explicit NewtonPlan(const RelaxationFormulas& formulas);

  std::vector<int> relaxed;
  SparseMatrix directions;
  bool is_linear;
  FieldProgram source;
  /// It writes R and then the couplings.
  FieldProgram linearised;
  int couplings;
  int entries = 0;
  std::vector<Row> rows;
  std::vector<Elimination> eliminations;

  /// These rows hold the iterate's fields, then R and the matrix, and what a safeguard remembers.
  RowBuffer fields;
  RowBuffer equations;
  RowBuffer memory;
  /// This row is 1 in the cells that have converged.
  RowBuffer done{1, kCells};
};

/// Poses the problem for at most kCells cells. The arguments are those of NewtonSolver::solve.
struct NewtonBatch {
  const NewtonPlan& plan;
  States start;
  Rows shares;
  Rows change;
};

}  // namespace aprelax
