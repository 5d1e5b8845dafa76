#include "equations/relaxation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace aprelax {

bool ImplicitStep::is_instant() const {
  // Below this eps / length, the step's own error hides the distance from the equilibrium.
  constexpr double kFullyRelaxed = 1e-100;
  return std::isinf(length) || (local_eps == nullptr && eps < kFullyRelaxed * length);
}

void ImplicitStep::write_shares(Rows shares, Index cells) const {
  const auto shares_of = [](double stiffness) {
    const double keep = 1 / (1 + stiffness);
    return std::pair(keep, stiffness < 1 ? stiffness * keep : 1 - keep);
  };
  cells = round_up(cells, kMaxLanes);
  if (is_instant() || local_eps == nullptr) {
    const auto [keep, pull] = shares_of(is_instant() ? HUGE_VAL : length / eps);
    fill_row(shares[0], keep, cells);
    fill_row(shares[1], pull, cells);
    return;
  }
  for (Index c = 0; c < cells; ++c)
    std::tie(shares[0][c], shares[1][c]) = shares_of(length / local_eps[c]);
}

void Relaxation::rate_bound(States fields, Rows out) const {
  rates(fields, out);
  std::swap_ranges(out[0], out[0] + fields.count, out[1]);
}

void Relaxation::equilibrate(States fields) const {
  if (relaxed.empty()) return;
  const RowBuffer goal(std::ssize(relaxed), std::min(fields.count, kBatchCells));
  const std::vector<int> others = unrelaxed();
  fields.for_each_batch([&](Index /*first*/, States batch) {
    equilibrium(batch, goal.rows());
    for (Index j = 0; j < goal.row_count(); ++j) {
      double* v = batch[relaxed[j]];
      for (const int field : others) {
        const double weight = directions[field][j];
        for (Index c = 0; c < batch.count && weight != 0; ++c)
          batch[field][c] += weight * (goal[j][c] - v[c]);
      }
      std::copy_n(goal[j], batch.count, v);
    }
  });
}

std::vector<int> Relaxation::unrelaxed() const {
  std::vector<int> others(directions.size());
  std::iota(others.begin(), others.end(), 0);
  std::erase_if(others, [&](int field) { return std::ranges::count(relaxed, field) > 0; });
  return others;
}

Matrix Relaxation::conserved_weights() const {
  Matrix rows;
  for (const int field : unrelaxed()) {
    std::vector<double>& row = rows.emplace_back(directions.size());
    row[field] = 1;
    for (std::size_t j = 0; j < relaxed.size(); ++j) row[relaxed[j]] = 0 - directions[field][j];
  }
  return rows;
}

bool relaxes_single_fields(const Matrix& directions) {
  const auto changed = std::ranges::count_if(sparse(directions), std::ranges::size);
  return changed == std::ssize(directions[0]);
}

}  // namespace aprelax
