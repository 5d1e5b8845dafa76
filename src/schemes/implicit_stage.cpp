#include "schemes/implicit_stage.hpp"

#include <algorithm>
#include <cmath>

namespace aprelax {

ImplicitStage::ImplicitStage(const Equations& equations, int points)
    : relaxation_(implicit_part(*equations.model, equations.forcing)),
      is_needed_(equations.relaxes() || equations.forcing.stiff || relaxation_.includes_source),
      needs_make_up_(relaxation_.relaxed.size() > 1 || equations.forcing.stiff),
      restores_all_(equations.model->has_linear_flux() && !relaxation_.has_known_equilibrium),
      eps_(equations.forcing.eps_range.min),
      points_(equations, points, equations.forcing.stiff != nullptr),
      coefficients_(equations, points),
      changes_(Index{points} * relaxation_.change_count) {
  if (!equations.forcing.stiff) coefficients_.formulas.clear();
  // Any variable may be a concentration, whose equations can blow up from below 0.
  for (Index k = 0; k < equations.model->variable_count() && restores_all_; ++k)
    positive_variables_.push_back(k);
  for (const Positive& positive : equations.model->positives.list) {
    if (positive.weights.empty() || !positive.may_vanish) continue;
    const auto terms = sparse({equations.model->on_variables(positive.weights)})[0];
    if (terms.size() == 1 && terms[0].second > 0) positive_variables_.push_back(terms[0].first);
  }
}

void ImplicitStage::list_terms(const Tile& tile,
                               std::span<const std::pair<int, double>> weights) const {
  const Rows changes = changes_.rows(tile).from_cell(tile.whole_vectors().begin);
  terms_.clear();
  for (const auto& [j, weight] : weights) {
    for (int n = 0; n < points_.count(); ++n)
      terms_.push_back({weight / points_.count(), changes[n * relaxation_.change_count + j]});
  }
}

PositivityVerdict ImplicitStage::solve(Tile& tile, const Step& step, double length, double time,
                                       const double* roughness, const double* done) const {
  const Range cells = points_.count() > 1 ? tile.begin_stencil(1) : tile.whole_vectors();
  const std::array<States, 2> states = points_.states(tile, roughness);
  const Rows changes = changes_.rows(tile).from_cell(cells.begin);
  const Moment moment = step.moment(time);
  PositivityVerdict verdict;
  for (int n = 0; n < points_.count(); ++n) {
    const double* eps = points_.places(n).eps(tile);
    const ImplicitStep implicit{length,
                                eps_,
                                eps != nullptr ? eps + cells.begin : nullptr,
                                step.path_tolerance,
                                moment.time,
                                coefficients_(tile, n, states[n].x, moment)};
    if (const auto own = relaxation_.implicit_change(
            states[n], implicit, changes.from_row(Index{n} * relaxation_.change_count)))
      verdict = *own && verdict.value_or(true);
  }
  for (Index row = 0; row < Index{points_.count()} * relaxation_.change_count && done != nullptr;
       ++row) {
    for (Index c = 0; c < round_up(cells.size(), kMaxLanes); ++c) {
      const double rest = 1 - done[cells.begin + c];
      changes[row][c] = rest > 0 ? rest * changes[row][c] : 0;
    }
  }
  return verdict;
}

void ImplicitStage::apply(const Tile& tile, Extrema* ranges) const {
  const Range cells = tile.whole_vectors();
  for (Index k = 0; k < tile.variables; ++k) {
    list_terms(tile, relaxation_.weights[k]);
    if (!terms_.empty())
      update_row(tile.rows[k] + cells.begin, {}, terms_, cells.size(),
                 ranges != nullptr ? ranges + k : nullptr);
  }
  if (restores_all_) restore_signs(tile);
}

bool ImplicitStage::admits(const Tile& tile, const FluxStage& stage,
                           PositivityVerdict verdict) const {
  if (verdict ? *verdict : stage.is_admissible(tile)) return true;
  restore_signs(tile);
  return stage.is_admissible(tile);
}

void ImplicitStage::add_change(const Tile& tile, Index row, double* total) const {
  const Range cells = tile.whole_vectors();
  list_terms(tile, std::array{std::pair(static_cast<int>(row), 1.0)});
  update_row(total + cells.begin, {}, terms_, cells.size());
}

void ImplicitStage::restore_signs(const Tile& tile) const {
  // The solver's own rounding, and that of the sums here, stay below this share of the terms.
  constexpr double kLostShare = 1e-12;
  constexpr double kNearUnderflow = 1e-160;
  const auto [first, end] = tile.whole_vectors();
  for (const Index k : positive_variables_) {
    if (all_above(tile.rows[k] + first, -std::numeric_limits<double>::min(), end - first)) continue;
    list_terms(tile, relaxation_.weights[k]);
    for (Index c = first; c < end; ++c) {
      double& value = tile.rows[k][c];
      if (!(value < 0)) continue;
      double size = 0;
      for (const ScaledRow& term : terms_) size += std::abs(term.weight * term.row[c - first]);
      if (-value <= kLostShare * size + kNearUnderflow) value = 0;
    }
  }
}

}  // namespace aprelax
