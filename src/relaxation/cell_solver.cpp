// Backward Euler, U + length R(U) / eps = U0, may have several roots or none. Newton's method is
// trusted while R stays near its tangent and shows no growth. Elsewhere U' = -R(U) / eps is
// followed in short steps, and Newton's method starts again from the end of that path. If it finds
// no stable root there, the end of the path is the answer.
#include "relaxation/cell_solver.hpp"

#include <algorithm>
#include <cmath>

#include "equations/breakdown.hpp"

namespace aprelax {
namespace {

/// These inertias stand for eps = 0 and eps = inf. R may be in any usual units between them.
constexpr double kLeastInertia = 1e-100;
constexpr double kMostInertia = 1e150;

/// A step may grow a state by up to a factor of 2. A determinant that rises much shows an
/// overshoot.
constexpr NewtonRules kFromStart{.margin = 0.5, .least_ratio = 0, .most_ratio = 4};
constexpr NewtonRules kFromPath{.margin = 0.5, .least_ratio = -HUGE_VAL, .most_ratio = HUGE_VAL};
/// An equilibrium depends on the path unless it is isolated, and then its determinants hardly
/// change.
constexpr NewtonRules kToEquilibrium{.margin = 1e6, .least_ratio = 0.7, .most_ratio = 1.4};
/// The damping fills a zero on the diagonal, as a rotation has, and costs half the digits a round.
constexpr NewtonRules kToAnyZero{-1, -HUGE_VAL, HUGE_VAL, 1e-8};
/// A double root gains one bit in each round.
constexpr int kMostRounds = 100;

/// The path to an equilibrium ends with an error of about a fiftieth of this.
constexpr double kEquilibriumTolerance = 1e-7;
/// This is enough to find out which root a path leads to. A jump in R may have no root, and holds
/// the state only to the tolerance, so there it is the one above.
constexpr double kRootTolerance = 1e-4;
/// Growth over a hundred decades takes many steps. After the first number of tries, the tolerance
/// therefore grows tenfold for each of the second, up to the loosest.
constexpr int kStrictTries = 1000;
constexpr int kTriesPerDecade = 50;
constexpr double kLoosestTolerance = 1e-4;
/// A path that has not ended after so many goes round in circles.
constexpr int kMostTries = 2500;

}  // namespace

Range CellSolver::open_part(Range cells) const {
  Extrema range;
  range.include(status_ + cells.begin, cells.size());
  if (range.min > kOpen) return {};
  while (status_[cells.begin] != kOpen) ++cells.begin;
  while (status_[cells.end - 1] != kOpen) --cells.end;
  return {cells.begin & -kMaxLanes, cells.end};
}

const std::vector<FormulaProgram>& CellSolver::secant_programs() const {
  if (secant_.empty()) {
    secant_.push_back(secant_guess(formulas_));
    secant_.push_back(secant_round(formulas_));
  }
  return secant_;
}

Range CellSolver::start_on_secant(const CellProblems& problems) const {
  for (const FormulaProgram& program : secant_programs())
    run_on_cells(program, formulas_, problems, memory_.rows(), {}, {0, problems.start.count});
  const Range open = open_part({0, problems.start.count});
  // The next round has no pivot and no step to compare with.
  for (Index row = 2; row < memory_.row_count() && !open.empty(); ++row)
    fill_row(memory_[row] + open.begin, NAN, open.size());
  return open;
}

void CellSolver::iterate(const CellProblems& problems, const NewtonRules& rules,
                         NewtonRound from) const {
  const std::array numbers{rules.margin, rules.least_ratio, rules.most_ratio, rules.damping};
  Range open{0, problems.start.count};
  if (from == NewtonRound::first && has_secant_) {
    open = start_on_secant(problems);
    from = NewtonRound::later;
  }
  for (int round = static_cast<int>(from); round < kMostRounds && !open.empty(); ++round) {
    // A smooth solution takes two or three rounds.
    const int kind = from == NewtonRound::careful ? 2 : std::min(2, (round + 1) / 2);
    auto& program = newton_.at(kind);
    if (!program) program.emplace(newton_round(formulas_, NewtonRound{kind}));
    run_on_cells(*program, formulas_, problems, memory_.rows(), numbers, open);
    open = open_part(open);
  }
}

void CellSolver::follow(const CellProblems& problems, double tolerance, bool must_rest) const {
  if (!rosenbrock_) rosenbrock_.emplace(rosenbrock_try(formulas_));
  if (!formulas_.kinked.empty()) tolerance = std::min(tolerance, kEquilibriumTolerance);
  reopen(problems.start.count, 1);
  Range open = open_part({0, problems.start.count});
  for (int tries = 0; tries < kMostTries && !open.empty(); ++tries) {
    if (tries >= kStrictTries && tries % kTriesPerDecade == 0)
      tolerance = std::min(10 * tolerance, kLoosestTolerance);
    const std::array numbers{tolerance, must_rest ? kFailed : kSolved};
    run_on_cells(*rosenbrock_, formulas_, problems, memory_.rows(), numbers, open);
    open = open_part(open);
  }
}

/// Opens the cells that are not solved, and clears their memory from a row on.
void CellSolver::reopen(Index cells, Index first_row) const {
  for (Index c = 0; c < cells; ++c) {
    if (status_[c] == kSolved) continue;
    status_[c] = kOpen;
    for (Index row = first_row; row < memory_.row_count(); ++row) memory_[row][c] = 0;
  }
}

/// Writes each cell's change or its failure, and returns whether all are solved.
bool CellSolver::collect(Index cells, Rows change) const {
  copy_rows(memory_.rows().from_row(1), change, count_, round_up(cells, kMaxLanes));
  Extrema range;
  range.include(status_, cells);
  if (range.min == kSolved && range.max == kSolved) return true;
  for (Index c = 0; c < cells; ++c) {
    for (Index j = 0; j < count_ && status_[c] != kSolved; ++j) change[j][c] = kUnconverged;
  }
  return false;
}

void CellSolver::solve_batch(const CellProblems& problems, const ImplicitStep& step,
                             Rows change) const {
  const Index cells = problems.start.count;
  const bool is_endless = std::isinf(step.length);
  const bool follows = step.path_tolerance > 0 && !is_endless;
  if (follows) {
    std::fill_n(status_, cells, kOpen);
  } else {
    iterate(problems, is_endless ? kToEquilibrium : kFromStart, NewtonRound::first);
    if (collect(cells, change)) return;
  }
  std::array<double, kCells> earlier{};
  std::copy_n(status_, cells, earlier.begin());
  follow(problems,
         is_endless ? kEquilibriumTolerance
         : follows  ? step.path_tolerance
                    : kRootTolerance,
         is_endless);
  if ((collect(cells, change) && follows) || is_endless) return;

  if (!follows) std::copy_n(earlier.begin(), cells, status_);
  reopen(cells, 1 + count_);
  iterate(problems, kFromPath, NewtonRound::careful);
  for (Index c = 0; c < cells; ++c) {
    for (Index j = 0; j < count_ && status_[c] == kSolved; ++j) change[j][c] = memory_[1 + j][c];
  }
  if (has_secant_ && !all_finite(change[0], cells)) fall_back_on_secant(problems, change[0]);
}

/// An R with a pole at its equilibrium gets there in a finite time, which no step can follow. The
/// secant then ends at the equilibrium, or just before it.
void CellSolver::fall_back_on_secant(const CellProblems& problems, double* change) const {
  run_on_cells(secant_programs()[0], formulas_, problems, memory_.rows(), {},
               {0, problems.start.count});
  for (Index c = 0; c < problems.start.count; ++c) {
    const double share = -memory_[1][c] / memory_[0][c];
    if (std::isnan(change[c]) && share >= 0 && share <= 1 + CellEquations::kRounding)
      change[c] = memory_[1][c];
  }
}

void CellSolver::solve(States fields, const ImplicitStep& step, Rows change) const {
  const auto inertia_of = [&](double eps) {
    return std::isinf(step.length) ? kLeastInertia
                                   : std::clamp(eps / step.length, kLeastInertia, kMostInertia);
  };
  if (step.local_eps == nullptr)
    fill_row(inertia_[0], inertia_of(step.eps), std::min(fields.count, kCells));
  for_each_piece({0, fields.count}, kCells, [&](Range cells) {
    for (Index c = 0; c < cells.size() && step.local_eps != nullptr; ++c)
      inertia_[0][c] = inertia_of(step.local_eps[cells.begin + c]);
    const Rows coefficients =
        formulas_.coefficient_count > 0 ? step.coefficients.from_cell(cells.begin) : Rows{};
    solve_batch({fields.part(cells), inertia_[0], inertia_of(1), step.time, coefficients}, step,
                change.from_cell(cells.begin));
  });
}

void CellSolver::find_zero(States fields, Rows change) const {
  fill_row(inertia_[0], kLeastInertia, kCells);
  for_each_piece({0, fields.count}, kCells, [&](Range cells) {
    std::fill_n(status_, cells.size(), kOpen);
    reopen(cells.size(), 1);
    iterate({fields.part(cells), inertia_[0]}, kToAnyZero, NewtonRound::careful);
    collect(cells.size(), change.from_cell(cells.begin));
  });
}

}  // namespace aprelax
