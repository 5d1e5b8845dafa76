#pragma once

#include <algorithm>
#include <cmath>

#include "formula/traced.hpp"
#include "relaxation/relaxation_formulas.hpp"

// These classes write the work on one cell as formulas, which then run on rows of cells. A test
// has the value 1 or 0, so a product of tests means "and", and a sum means "or".
namespace aprelax {

using Values = std::vector<Traced>;

/// Says whether an iteration has ended in a cell, and how.
inline constexpr double kOpen = 0;
inline constexpr double kSolved = 1;
inline constexpr double kFailed = 2;

/// Poses inertia_j d_j' = -R_j(U + directions d) in some cells, from d = 0 over a unit of time.
struct CellProblems {
  States start;
  /// It is eps over the length of the step. A source has its own, which is 1 over that length.
  const double* inertia = nullptr;
  double source_inertia = 0;
  double time = 0;
  Rows coefficients{};
};

/// Holds those equations in a graph of its own, for a program with `rows` of memory.
class CellEquations {
 public:
  CellEquations(const RelaxationFormulas& formulas, Index rows);

  /// A value is lost in the rounding of terms that are this many times as large.
  static constexpr double kRounding = 1e-15;
  /// Smaller values count as 0, since their products with an inertia or a step would underflow.
  static constexpr double kUnderflow = 1e-180;

  const RelaxationFormulas& formulas;
  /// R moves these fields, and the vectors below that belong to fields have only these.
  std::vector<int> moved;
  Values inertia;

  [[nodiscard]] Index count() const { return std::ssize(inertia); }
  /// Returns where a relaxed field stands among the moved ones.
  [[nodiscard]] Index place_of(Index j) const {
    return std::ranges::find(moved, formulas.relaxed[j]) - moved.begin();
  }
  /// Each call returns the next rows of the memory, or the next number that is given to a run.
  Values take_rows(Index count);
  Traced take_number();

  /// Returns directions x change, or with `is_size` the same of their magnitudes.
  [[nodiscard]] Values along(const Values& change, bool is_size = false) const;
  [[nodiscard]] Values fields(const Values& change);
  /// Returns the magnitudes of the terms that make up those fields.
  [[nodiscard]] Values sizes(const Values& change) const;
  Values equilibrium() { return at(start_, equilibrium_); }
  Values source(const Values& fields) { return at(fields, source_); }
  Values couplings(const Values& change) {
    return at(off_zero(fields(change), sizes(change)), couplings_);
  }
  /// Bounds the rounding errors in R, of fields that were rounded at these sizes.
  Values rounding(const Values& fields, const Values& sizes);
  /// Tests that no positive quantity has changed its sign by more than rounding.
  Traced keeps_signs(const Values& fields, const Values& sizes);
  /// Estimates the largest eigenvalue of the couplings over these inertias, in any units.
  [[nodiscard]] Traced largest_rate(const Values& couplings, const Values& inertias) const;

  [[nodiscard]] FormulaProgram program(const Values& outputs);

 private:
  Values at(const Values& fields, const Expressions::Ids& of_fields);
  Values rounding_of(const Values& values, const Values& fields, const Values& sizes);
  /// A root has no finite slope at 0, so a field that is used up is moved by one rounding.
  [[nodiscard]] Values off_zero(Values fields, const Values& sizes) const;
  Traced input(Index number) { return {graph_, graph_.input(static_cast<int>(number))}; }

  Expressions graph_;
  bool has_roots_ = false;
  SparseMatrix directions_;
  Values start_;
  Expressions::Ids source_;
  Expressions::Ids couplings_;
  Expressions::Ids equilibrium_;
  Index next_row_;
  Index all_rows_;
  Index next_number_;
};

/// Runs a program of CellEquations on some of the cells. Its outputs replace the first rows of the
/// `memory`.
void run_on_cells(const FormulaProgram& program, const RelaxationFormulas& formulas,
                  const CellProblems& problems, Rows memory, std::span<const double> numbers,
                  Range cells);

/// Holds the factors of the matrix diag(shifts) + couplings.
class Factors {
 public:
  Factors(const RelaxationFormulas& formulas, const Values& couplings, const Values& shifts);

  /// This is the diagonal of the couplings.
  Values diagonal;
  Values pivots;
  Values inverse_pivots;

  [[nodiscard]] Values solve(Values right_side) const;
  /// Returns the factor by which each block's determinant differs from that of an earlier matrix.
  [[nodiscard]] Values growth_since(const Values& earlier_inverse_pivots) const;
  /// Tests that the couplings leave the `margin` of each shift, and so show no fast growth.
  [[nodiscard]] Traced is_stable(Traced margin) const;

 private:
  /// The fields of a block depend on each other.
  std::vector<std::vector<int>> blocks_;
  Values shifts_;
  std::vector<int> order_;
  /// Row i has the entries to the right of its pivot, and the multipliers that clear its column.
  std::vector<std::map<int, Traced>> upper_;
  std::vector<std::map<int, Traced>> lower_;
};

/// Returns a program for the least pivot of the couplings, which is about their slowest rate. It is
/// 0 or less unless each state has one equilibrium that attracts it.
FieldProgram least_pivot(const RelaxationFormulas& formulas);

}  // namespace aprelax
