// Newton's method on g(d) = inertia d + R(U + directions d), in each cell:
//   d <- d - (inertia + C)^-1 g(d),   where C holds the couplings of R.
// A step that is the share s of the one before leaves an error of about s^2 times itself (Deuflhard
// 2004). Each field is judged by its own size.
#include "relaxation/cell_solver.hpp"

namespace aprelax {
namespace {

/// No step that is more than this share of a field is trusted to be the last.
constexpr double kLongestLastStep = 1e-7;
/// The estimate of the error is rough, so it must be this far below the rounding.
constexpr double kEstimateMargin = 1.0 / 32;
/// A step that undoes this share of the one before has met a jump in R.
constexpr double kCycle = 0.9;

/// One step is exact for a linear R, unless a zero on the diagonal spoils the elimination.
bool is_solved_at_once(const RelaxationFormulas& formulas) {
  for (std::size_t n = 0; n < formulas.couplings.size(); ++n) {
    if (formulas.graph->equals(formulas.coupling_slopes[n], 0)) return formulas.has_own_rates();
  }
  return formulas.is_linear;
}

}  // namespace

FormulaProgram newton_round(const RelaxationFormulas& formulas, NewtonRound kind) {
  CellEquations cell(formulas, memory_rows(formulas));
  const bool is_first = kind == NewtonRound::first;
  const bool is_careful = kind == NewtonRound::careful;
  const auto remembered = [&](Index count) {
    return is_first ? Values(count) : cell.take_rows(count);
  };
  const Traced status = remembered(1)[0];
  const Values change = remembered(cell.count());
  const Values last_inverse_pivots = remembered(cell.count());
  const Values last_moves = remembered(std::ssize(cell.moved));
  const Traced margin = cell.take_number();
  const Traced least_ratio = cell.take_number();
  const Traced most_ratio = cell.take_number();
  const Traced damping = cell.take_number();

  const Values fields = cell.fields(change);
  const Values couplings = cell.couplings(change);
  Values shifts = cell.inertia;
  for (Traced& shift : shifts) {
    if (is_careful)
      shift = shift + if_less(0, damping,
                              damping * cell.largest_rate(couplings, Values(shifts.size(), 1)), 0);
  }
  const Factors factors(formulas, couplings, shifts);
  Values residual = cell.source(fields);
  const Values noise = is_careful ? cell.rounding(fields, cell.sizes(change)) : Values{};
  Traced size_of_residual;
  Traced is_quiet = is_careful ? 1 : 0;
  Traced is_sound = if_less(margin, 0, 1, factors.is_stable(margin));
  for (Index j = 0; j < cell.count(); ++j) {
    const Traced inertial = is_first ? Traced() : cell.inertia[j] * change[j];
    residual[j] = residual[j] + inertial;
    size_of_residual = size_of_residual + abs(residual[j]);
    // An infinite slope would give a step of 0, which looks like the last.
    is_sound = is_sound * is_less(abs(factors.pivots[j]), HUGE_VAL);
    if (is_careful)
      is_quiet =
          is_quiet * is_less(abs(residual[j]), noise[j] + CellEquations::kRounding * abs(inertial));
  }
  for (const Traced& ratio : is_first ? Values{} : factors.growth_since(last_inverse_pivots))
    is_sound = is_sound * if_less(ratio, least_ratio, 0, if_less(most_ratio, ratio, 0, 1));

  const Values step = factors.solve(residual);
  Values next(cell.count());
  std::ranges::transform(change, step, next.begin(), std::minus{});
  const Values moves = cell.along(step);
  const Values sizes = cell.sizes(next);
  Traced is_small = 1;
  Traced cycles;
  for (std::size_t k = 0; k < moves.size(); ++k) {
    const Traced move = abs(moves[k]);
    const Traced allowed = 2 * CellEquations::kRounding * sizes[k] + CellEquations::kUnderflow;
    const Traced share = moves[k] / last_moves[k];
    const Traced is_last = is_first ? Traced()
                                    : is_less(move, kLongestLastStep * sizes[k]) *
                                          is_less(move * share * share, kEstimateMargin * allowed);
    const Traced own = is_first && is_solved_at_once(formulas) ? is_less(move, HUGE_VAL)
                                                               : if_less(move, allowed, 1, is_last);
    is_small = is_small * own;
    if (is_careful)
      cycles = cycles + (1 - own) * is_less(share, -kCycle) * is_less(1 / share, -kCycle);
  }
  const Traced ending = if_less(0, cell.keeps_signs(cell.fields(next), sizes), kSolved, kFailed);
  Traced outcome = if_less(0, is_small + is_quiet, ending, if_less(0, cycles, kFailed, kOpen));
  outcome = if_less(0, is_sound * is_less(size_of_residual, HUGE_VAL), outcome, kFailed);
  // A state that starts as a root stays there, whatever its matrix is.
  const Traced is_root = is_less(size_of_residual, CellEquations::kUnderflow);
  if (is_first) outcome = if_less(0, is_root, kSolved, outcome);

  Values outputs{if_less(kOpen, status, status, outcome)};
  for (Index j = 0; j < cell.count(); ++j)
    outputs.push_back(if_less(kOpen, status + is_root, change[j], next[j]));
  outputs.insert(outputs.end(), factors.inverse_pivots.begin(), factors.inverse_pivots.end());
  outputs.insert(outputs.end(), moves.begin(), moves.end());
  return cell.program(outputs);
}

}  // namespace aprelax
