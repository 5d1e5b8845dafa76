#include "schemes/implicit_relaxation.hpp"

#include <algorithm>
#include <cmath>

namespace aprelax {

ImplicitRelaxation::ImplicitRelaxation(const Equations& equations)
    : model_(equations.model),
      eps_(equations.forcing.eps_range.min),
      solver_(*model_),
      view_(model_) {}

std::optional<bool> ImplicitRelaxation::operator()(const Tile& tile, Rows variables,
                                                   const double* eps, double length,
                                                   Rows change) const {
  constexpr double kFullyRelaxed = 1e-100;
  const Range cells = tile.whole_vectors();
  change = change.from_cell(cells.begin);
  const bool at_once = std::isinf(length) || (eps == nullptr && eps_ < kFullyRelaxed * length);
  const Index padded = round_up(cells.size(), kMaxLanes);
  const auto find_shares = [&] {
    const Rows shares = shares_.rows(tile).from_cell(cells.begin);
    const auto pull = [](double stiffness, double keep) {
      return stiffness < 1 ? stiffness * keep : 1 - keep;
    };
    if (at_once || eps == nullptr) {
      const double stiffness = at_once ? HUGE_VAL : length / eps_;
      std::fill_n(shares[0], padded, 1 / (1 + stiffness));
      std::fill_n(shares[1], padded, pull(stiffness, shares[0][0]));
      return shares;
    }
    for (Index c = 0; c < padded; ++c) {
      const double stiffness = length / eps[cells.begin + c];
      shares[0][c] = 1 / (1 + stiffness);
      shares[1][c] = pull(stiffness, shares[0][c]);
    }
    return shares;
  };
  if (const Kinetics* kinetics = model_->kinetics()) {
    kinetics->implicit_change(variables.from_cell(cells.begin), find_shares(), change,
                              cells.size());
    return {};
  }
  if (at_once || (eps == nullptr && model_->has_linear_source)) {
    const auto healthy = model_->linear_change(variables.from_cell(cells.begin), change,
                                               cells.size(), at_once ? 0 : eps_ / length);
    if (healthy) return model_->kernels_watch_positives ? healthy : std::nullopt;
  }
  const Rows fields = view_.fields(tile, variables, cells).from_cell(cells.begin);
  if (at_once) {
    model_->equilibrium(fields, change, cells.size());
    for (int j = 0; j < model_->relaxed_count(); ++j) {
      double* out = change[j];
      const double* v = fields[model_->relaxed[j]];
      for (Index c = 0; c < padded; ++c) out[c] -= v[c];
    }
    return {};
  }
  solver_.solve(fields, find_shares(), change, cells.size());
  return {};
}

}  // namespace aprelax
