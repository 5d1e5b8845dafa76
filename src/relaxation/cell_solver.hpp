#pragma once

#include <array>
#include <optional>

#include "equations/relaxation.hpp"
#include "relaxation/cell_equations.hpp"

namespace aprelax {

// The memory of both methods starts with the status, and then the change of each relaxed field.

/// The first round starts from no change. A careful one allows for the rounding in R.
enum class NewtonRound { first, later, careful };

/// These are the numbers of a round of Newton's method.
struct NewtonRules {
  /// A root must pass Factors::is_stable with this margin, unless that is negative.
  double margin = 0;
  /// From one round to the next, each determinant must change by a factor between these.
  double least_ratio = 0;
  double most_ratio = 0;
  /// A careful round adds this share of the largest rate to the matrix's diagonal.
  double damping = 0;
};

/// Returns one round of Newton's method on inertia d + R = 0, which is backward Euler.
FormulaProgram newton_round(const RelaxationFormulas& formulas, NewtonRound kind);

/// These two make a better first round, for one relaxed field whose equilibrium is known. They
/// leave only the status and the change.
FormulaProgram secant_guess(const RelaxationFormulas& formulas);
FormulaProgram secant_round(const RelaxationFormulas& formulas);

/// Returns one try at a step along inertia d' = -R. Its memory starts as 0. Its numbers are the
/// relative error that a step may have, and the status of a cell that ends without coming to rest.
FormulaProgram rosenbrock_try(const RelaxationFormulas& formulas);

/// Returns the most rows of memory that either takes.
inline Index memory_rows(const RelaxationFormulas& formulas) {
  return 3 + 2 * std::ssize(formulas.relaxed) + formulas.field_count();
}

/// Relaxes cells for any R. A cell that is solved is frozen, so its result does not depend on the
/// cells beside it. One that cannot be solved gets kUnconverged.
class CellSolver {
 public:
  /// The formulas must outlive it.
  explicit CellSolver(const RelaxationFormulas& formulas) : formulas_(formulas) {}

  /// Writes the change along each direction.
  void solve(States fields, const ImplicitStep& step, Rows change) const;
  /// Does the same for a zero of R that need not attract the state.
  void find_zero(States fields, Rows change) const;

 private:
  /// A batch of this many cells stays in the first-level cache.
  static constexpr Index kCells = 256;

  void solve_batch(const CellProblems& problems, const ImplicitStep& step, Rows change) const;
  void iterate(const CellProblems& problems, const NewtonRules& rules, NewtonRound from) const;
  [[nodiscard]] Range start_on_secant(const CellProblems& problems) const;
  [[nodiscard]] const std::vector<FormulaProgram>& secant_programs() const;
  void fall_back_on_secant(const CellProblems& problems, double* change) const;
  void follow(const CellProblems& problems, double tolerance, bool must_rest) const;
  [[nodiscard]] Range open_part(Range cells) const;
  void reopen(Index cells, Index first_row) const;
  bool collect(Index cells, Rows change) const;

  const RelaxationFormulas& formulas_;
  Index count_ = std::ssize(formulas_.relaxed);
  bool has_secant_ = count_ == 1 && formulas_.has_equilibrium() && !formulas_.is_linear;
  /// Most runs need few of these, so each is built on first use.
  mutable std::array<std::optional<FormulaProgram>, 3> newton_;
  mutable std::vector<FormulaProgram> secant_;
  mutable std::optional<FormulaProgram> rosenbrock_;
  RowBuffer memory_{memory_rows(formulas_), kCells};
  RowBuffer inertia_{1, kCells};
  double* status_ = memory_[0];
};

}  // namespace aprelax
