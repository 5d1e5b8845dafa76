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

/// Solves for the relaxed fields of each cell. A cell that has converged is frozen, so its result
/// does not depend on the cells beside it. One that does not converge gets kUnconverged.
class NewtonSolver {
 public:
  explicit NewtonSolver(const RelaxationFormulas& formulas) : plan_(formulas) {}

  /// Finds the change d along the directions that solves keep d + pull R = 0, where keep and pull
  /// are the two rows of `shares`. Unless R is linear, it starts from the `equilibrium`.
  void solve(States fields, Rows shares, const StateFunction& equilibrium, Rows change) const;

  /// Solves R = 0, starting from the state itself. `out` may be among the fields.
  void find_equilibrium(States fields, Rows out) const;

 private:
  NewtonPlan plan_;
  /// These rows hold the two shares of an infinite stiffness, and then the change.
  RowBuffer instant_{2 + std::ssize(plan_.relaxed), NewtonPlan::kCells};
};

}  // namespace aprelax
