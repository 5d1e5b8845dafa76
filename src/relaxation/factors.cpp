// Sparse Gaussian elimination on the diagonal (Duff, Erisman and Reid 1986). Clearing a_ik takes
// a_ij <- a_ij - a_ik a_kj / a_kk, for the j at which a_kj is not 0. Each pivot is the one that
// fills in least (Markowitz 1957), so fields that do not touch cost nothing.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "relaxation/cell_equations.hpp"
#include "support/dense.hpp"

namespace aprelax {

Factors::Factors(const RelaxationFormulas& formulas, const Values& couplings, const Values& shifts)
    : diagonal(shifts.size()),
      pivots(shifts.size()),
      inverse_pivots(shifts.size()),
      shifts_(shifts),
      upper_(shifts.size()),
      lower_(shifts.size()) {
  Matrix links = zero_matrix(std::ssize(shifts), std::ssize(shifts));
  for (std::size_t n = 0; n < couplings.size(); ++n) {
    const auto [i, j] = formulas.couplings[n];
    links[i][j] = 1;
    upper_[i][j] = i == j ? shifts[i] + couplings[n] : couplings[n];
    if (i == j) diagonal[i] = couplings[n];
  }
  blocks_ = irreducible_blocks(links);
  std::vector<int> left(shifts.size());
  std::iota(left.begin(), left.end(), 0);
  const auto fill = [&](int k) {
    const auto column = std::ranges::count_if(left, [&](int i) { return upper_[i].contains(k); });
    return (column - 1) * (std::ssize(upper_[k]) - 1);
  };
  while (!left.empty()) {
    const int k = order_.emplace_back(std::ranges::min(left, {}, fill));
    std::erase(left, k);
    pivots[k] = upper_[k].extract(k).mapped();
    inverse_pivots[k] = 1 / pivots[k];
    for (const int i : left) {
      if (!upper_[i].contains(k)) continue;
      const Traced factor = lower_[k][i] = upper_[i].extract(k).mapped() * inverse_pivots[k];
      for (const auto& [j, entry] : upper_[k]) upper_[i][j] = upper_[i][j] - factor * entry;
    }
  }
}

Values Factors::solve(Values right_side) const {
  for (const int k : order_) {
    for (const auto& [i, factor] : lower_[k])
      right_side[i] = right_side[i] - factor * right_side[k];
  }
  for (const int k : std::vector(order_.rbegin(), order_.rend())) {
    for (const auto& [j, entry] : upper_[k]) right_side[k] = right_side[k] - entry * right_side[j];
    right_side[k] = right_side[k] * inverse_pivots[k];
  }
  return right_side;
}

/// Single pivots depend on the choice of the relaxed fields, and only their product over a block
/// does not.
Values Factors::growth_since(const Values& earlier_inverse_pivots) const {
  Values ratios;
  for (const std::vector<int>& block : blocks_) {
    Traced& ratio = ratios.emplace_back(1);
    for (const int k : block) ratio = ratio * (pivots[k] * earlier_inverse_pivots[k]);
  }
  return ratios;
}

/// A real eigenvalue that passes 0 turns the determinant of its block negative. A complex pair may
/// turn the trace.
Traced Factors::is_stable(Traced margin) const {
  // A pivot that is this share of its entry is what rounding has left of that.
  constexpr double kLostPivot = 1e-14;
  Traced stable = 1;
  for (const std::vector<int>& block : blocks_) {
    if (block.size() == 1) {
      stable = stable * is_less(margin * shifts_[block[0]], pivots[block[0]]);
      continue;
    }
    Traced determinant = 1;
    Traced trace;
    for (const int k : block) {
      const Traced per_shift = 1 / shifts_[k];
      stable = stable * is_less(max(margin - 1, 0) * shifts_[k] + kLostPivot * abs(diagonal[k]),
                                abs(pivots[k]));
      determinant = determinant * (pivots[k] * per_shift);
      trace = trace + (diagonal[k] * per_shift + (1 - margin));
    }
    stable = stable * is_less(margin, determinant) * is_less(0, trace);
  }
  return stable;
}

FieldProgram least_pivot(const RelaxationFormulas& formulas) {
  const Expressions::Ids slopes = formulas.ready_to_run(formulas.coupling_slopes);
  Expressions graph = *formulas.graph;
  Values couplings;
  for (const Expressions::Id slope : slopes) couplings.emplace_back(graph, slope);
  Traced least = HUGE_VAL;
  const Factors factors(formulas, couplings, Values(formulas.relaxed.size()));
  for (const Traced& pivot : factors.pivots)
    least = min(least, if_less(abs(pivot), HUGE_VAL, pivot, 0));
  return {graph, formulas.field_count(), {least.id_in(graph)}};
}

}  // namespace aprelax
