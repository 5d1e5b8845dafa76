// Newton's method on g(d) = keep d + pull R(U + directions d), in each cell:
//   d <- d - (keep I + pull C)^-1 g(d),   where C holds the couplings of R.
// A safeguard keeps it from diverging: a bracket for one unknown, and damping for several (Dennis
// and Schnabel 1983).
#include "relaxation/newton.hpp"

#include <algorithm>

#include "equations/breakdown.hpp"

#define HWY_TARGET_INCLUDE "relaxation/newton.cpp"
#include <hwy/foreach_target.h>

#include "relaxation/safeguards-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

/// Sets the iterate's fields in these cells, and evaluates R and its couplings there.
inline void linearise(const NewtonBatch& batch, Range cells, bool is_first) {
  const NewtonPlan& plan = batch.plan;
  for (Index k = 0; k < plan.fields.row_count(); ++k) {
    const double* from = batch.start[k];
    double* to = plan.fields[k];
    if (is_first && plan.directions[k].empty()) {
      for (Index c = cells.begin; c < cells.end; c += kLanes) store(load(from + c), to + c);
    }
    for (const std::pair<int, double>& move : plan.directions[k]) {
      const double* change = batch.change[move.first];
      for (Index c = cells.begin; c < cells.end; c += kLanes)
        store(mul_add(move.second, load(change + c), load(from + c)), to + c);
      from = to;
    }
  }
  plan.linearised(batch.start.with(plan.fields.rows()).part(cells),
                  plan.equations.rows().from_cell(cells.begin));
}

/// Takes one step in these cells, and returns the part of them that has not converged.
template <bool kIsFirst, class Safeguard>
Range newton_round(const NewtonBatch& batch, const Safeguard& safeguard, Range cells) {
  linearise(batch, cells, kIsFirst);
  double* done = batch.plan.done[0];
  Range open{cells.end, 0};
  for (Index c = cells.begin; c < cells.end; c += kLanes) {
    const Pack was_done = kIsFirst ? Pack() : load(done + c);
    if (!kIsFirst && all_less(0.0, was_done)) continue;
    const Pack is_done = safeguard.template step<kIsFirst>(c, was_done);
    store(is_done, done + c);
    if (!all_less(0.0, is_done)) open = {std::min(open.begin, c), c + kLanes};
  }
  return open;
}

template <class Safeguard>
HWY_FLATTEN void iterate(const NewtonBatch& batch) {
  // Bisection alone would reach round-off in half as many.
  constexpr int kMostRounds = 100;
  const Safeguard safeguard(batch);
  Range open = newton_round<true>(batch, safeguard, {0, batch.start.count});
  for (int round = 1; round < kMostRounds && !open.empty(); ++round)
    open = newton_round<false>(batch, safeguard, open);
  for (Index j = 0; j < std::ssize(batch.plan.relaxed); ++j) {
    double* change = batch.change[j];
    for (Index c = open.begin; c < open.end; c += kLanes)
      store(if_less(0.0, load(batch.plan.done[0] + c), load(change + c), kUnconverged), change + c);
  }
}

/// For a linear R, one step from d = 0 is exact.
HWY_FLATTEN void solve_linear(const NewtonBatch& batch) {
  const NewtonPlan& plan = batch.plan;
  const Index count = std::ssize(plan.relaxed);
  plan.linearised(batch.start, plan.equations.rows());
  for (Index c = 0; c < batch.start.count; c += kLanes) {
    for (Index i = 0; i < count; ++i) store(0.0, batch.change[i] + c);
    find_newton_step(batch, c);
    for (Index i = 0; i < count; ++i) store(-load(plan.equations[i] + c), batch.change[i] + c);
  }
}

/// The change comes with the values of the relaxed fields to start from.
void newton_solve(const NewtonBatch& batch, bool starts_at_equilibrium) {
  if (batch.plan.is_linear) return solve_linear(batch);
  const bool has_bracket = starts_at_equilibrium && batch.plan.relaxed.size() == 1;
  has_bracket ? iterate<Bracketing>(batch) : iterate<Damping>(batch);
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aprelax {

void NewtonSolver::solve(States fields, Rows shares, const StateFunction& equilibrium,
                         Rows change) const {
  for_each_piece({0, fields.count}, NewtonPlan::kCells, [&](Range cells) {
    const NewtonBatch batch{plan_, fields.part(cells), shares.from_cell(cells.begin),
                            change.from_cell(cells.begin)};
    if (!plan_.is_linear) equilibrium(batch.start, batch.change);
    APRELAX_DISPATCH(newton_solve, batch, true);
  });
}

void NewtonSolver::find_equilibrium(States fields, Rows out) const {
  std::fill_n(instant_[1], NewtonPlan::kCells, 1.0);
  for_each_piece({0, fields.count}, NewtonPlan::kCells, [&](Range cells) {
    const NewtonBatch batch{plan_, fields.part(cells), instant_.rows(),
                            instant_.rows().from_row(2)};
    const Index count = std::ssize(plan_.relaxed);
    const Index padded = round_up(cells.size(), kMaxLanes);
    for (Index j = 0; j < count; ++j)
      std::copy_n(batch.start[plan_.relaxed[j]], padded, batch.change[j]);
    APRELAX_DISPATCH(newton_solve, batch, false);
    for (Index j = 0; j < count; ++j) {
      for (Index c = 0; c < padded; ++c) batch.change[j][c] += batch.start[plan_.relaxed[j]][c];
    }
    copy_rows(batch.change, out.from_cell(cells.begin), count, padded);
  });
}

}  // namespace aprelax
#endif
