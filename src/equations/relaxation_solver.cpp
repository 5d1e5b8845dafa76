#include "equations/relaxation_solver.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "equations/bracketed_newton.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "equations/relaxation_solver.cpp"
#include <hwy/foreach_target.h>

#include "support/pack-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

/// Newton's method on g(d) = keep d + pull R(U + directions d), for one batch.
class NewtonSolve {
 public:
  NewtonSolve(const NewtonPlan& plan, Rows start, Rows shares, Rows change, Index cells)
      : plan_(plan),
        model_(plan.model),
        count_(model_.relaxed_count()),
        cells_(cells),
        start_(start),
        shares_(shares),
        change_(change),
        fields_(plan.work.rows()),
        residual_(fields_.from_row(model_.field_count())),
        memory_(residual_.from_row(count_)),
        notes_(memory_.from_row(count_)),
        done_(notes_[2]),
        matrix_(notes_.from_row(3)) {}

  /// One step is exact.
  void solve_linear() {
    model_.linearise_source(start_, residual_, matrix_, cells_);
    for (Index c = 0; c < cells_; c += kLanes) {
      for (int i = 0; i < count_; ++i) store(0.0, change_[i] + c);
      static_cast<void>(find_step(c));
      for (int i = 0; i < count_; ++i) store(-load(residual_[i] + c), change_[i] + c);
    }
  }

  void solve(bool from_equilibrium) {
    const Index padded = round_up(cells_, kLanes);
    if (from_equilibrium) model_.equilibrium(start_, change_, cells_);
    for (int i = 0; i < count_; ++i) {
      const double* v = start_[model_.relaxed[i]];
      for (Index c = 0; c < cells_; c += kLanes) {
        const Pack change = from_equilibrium ? load(change_[i] + c) - load(v + c) : Pack();
        store(change, change_[i] + c);
        store(change, memory_[i] + c);
      }
    }
    copy_rows(start_, fields_, model_.field_count(), padded);
    std::fill_n(notes_[0], padded, 0.0);
    std::fill_n(notes_[1], padded, INFINITY);
    std::fill_n(done_, padded, 0.0);
    for (int round = 0; round < kMostNewtonRounds; ++round) {
      move_fields();
      model_.linearise_source(fields_, residual_, matrix_, cells_);
      Pack all_done = 1.0;
      for (Index c = 0; c < cells_; c += kLanes) {
        const Pack was_done = load(done_ + c);
        if (all_less(0.0, was_done)) continue;
        const Pack done = max(was_done, damped_round(c, was_done, round == 0));
        store(done, done_ + c);
        all_done = min(all_done, done);
      }
      if (all_less(0.0, all_done)) return;
    }
    for (int i = 0; i < count_; ++i) {
      for (Index c = 0; c < cells_; c += kLanes)
        store(if_less(0.0, load(done_ + c), load(change_[i] + c), kUnconverged), change_[i] + c);
    }
  }

 private:
  /// What an ill-conditioned matrix makes of the rounding in R.
  static constexpr double kNoisyStep = 1e-12;

  void move_fields() {
    int last = -1;
    for (const auto& [field, j, weight] : plan_.moves) {
      const double* from = std::exchange(last, field) == field ? fields_[field] : start_[field];
      for (Index c = 0; c < cells_; c += kLanes)
        store(mul_add(weight, load(change_[j] + c), load(from + c)), fields_[field] + c);
    }
  }

  /// Leaves Newton's step in the rows of the residual, and returns the size of g.
  Pack find_step(Index c) {
    const Pack keep = load(shares_[0] + c);
    const Pack pull = load(shares_[1] + c);
    const auto entry = [&](int number) { return matrix_[number] + c; };
    Pack size;
    for (int i = 0; i < count_; ++i) {
      const Pack g = mul_add(pull, load(residual_[i] + c), keep * load(change_[i] + c));
      store(g, residual_[i] + c);
      size = size + abs(g);
    }
    const int given = static_cast<int>(model_.couplings.size());
    for (int n = 0; n < plan_.entries; ++n)
      store(n < given ? pull * load(entry(n)) : Pack(), entry(n));
    for (const NewtonPlan::Row& row : plan_.rows)
      store(load(entry(row.diagonal)) + keep, entry(row.diagonal));

    for (const NewtonPlan::Elimination& each : plan_.eliminations) {
      const Pack factor = load(entry(each.entry)) / load(entry(plan_.rows[each.pivot].diagonal));
      for (const auto& [from, to] : each.updates)
        store(neg_mul_add(factor, load(entry(from)), load(entry(to))), entry(to));
      store(neg_mul_add(factor, load(residual_[each.pivot] + c), load(residual_[each.row] + c)),
            residual_[each.row] + c);
    }
    for (int i = count_ - 1; i >= 0; --i) {
      Pack sum = load(residual_[i] + c);
      for (const auto& [column, number] : plan_.rows[i].later)
        sum = neg_mul_add(load(entry(number)), load(residual_[column] + c), sum);
      // A state that solves the equation needs no step, though its matrix may be singular.
      store(if_less(size, std::numeric_limits<double>::min(), 0.0,
                    sum / load(entry(plan_.rows[i].diagonal))),
            residual_[i] + c);
    }
    return size;
  }

  /// A step that has not made g smaller is halved.
  Pack damped_round(Index c, const Pack& was_done, bool is_first) {
    const Pack size = find_step(c);
    Pack moved;
    Pack allowed = is_first ? Pack() : load(notes_[0] + c);
    for (int i = 0; i < count_; ++i) moved = moved + abs(load(residual_[i] + c));
    if (is_first) {
      for (int i = 0; i < count_; ++i) allowed = allowed + abs(load(change_[i] + c));
      allowed = kLastNewtonStep * (allowed + if_less(moved, INFINITY, moved, 0.0));
      for (int k = 0; k < model_.field_count(); ++k)
        allowed = mul_add(kNoisyStep, abs(load(fields_[k] + c)), allowed);
      store(allowed, notes_[0] + c);
    }
    // A state that is no number to begin with stays so.
    const Pack small =
        is_first ? if_less(allowed, moved, 0.0, 1.0) : if_less(moved, allowed, 1.0, 0.0);
    const Pack better =
        is_first ? Pack(1.0) : max(small, if_less(size, load(notes_[1] + c), 1.0, 0.0));
    store(if_less(0.0, better, size, load(notes_[1] + c)), notes_[1] + c);
    for (int i = 0; i < count_; ++i) {
      const Pack half = 0.5 * load(memory_[i] + c);
      const Pack step = load(residual_[i] + c);
      const Pack change = load(change_[i] + c);
      store(if_less(0.0, better, step, half), memory_[i] + c);
      store(if_less(0.0, was_done, change, if_less(0.0, better, change - step, change + half)),
            change_[i] + c);
    }
    return small;
  }

  const NewtonPlan& plan_;
  const Model& model_;
  int count_;
  Index cells_;
  Rows start_;
  Rows shares_;
  Rows change_;
  Rows fields_;
  Rows residual_;
  /// The change to the equilibrium, or the last step.
  Rows memory_;
  /// The bracket; or the step that counts as small, and the least g so far.
  Rows notes_;
  double* done_;
  Rows matrix_;
};

HWY_FLATTEN void newton_solve(const NewtonPlan& plan, Rows fields, Rows shares, Rows change,
                              Index cells, bool from_equilibrium) {
  NewtonSolve newton(plan, fields, shares, change, cells);
  if (plan.model.has_linear_source) return newton.solve_linear();
  newton.solve(from_equilibrium);
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aprelax {

HWY_EXPORT(newton_solve);

RelaxationSolver::RelaxationSolver(const Model& model) : plan_(model) {}

void RelaxationSolver::solve(Rows fields, Rows shares, Rows change, Index cells) const {
  if (plan_.model.relaxed_count() == 1 && !plan_.model.has_linear_source)
    return solve_one_field(plan_, fields, shares, change[0], cells);
  for_each_piece({0, cells}, NewtonPlan::kCells, [&](Range batch) {
    HWY_DYNAMIC_DISPATCH(newton_solve)
    (plan_, fields.from_cell(batch.begin), shares.from_cell(batch.begin),
     change.from_cell(batch.begin), batch.size(), true);
  });
}

void RelaxationSolver::find_equilibrium(Rows fields, Rows out, Index cells) const {
  const Model& model = plan_.model;
  // `out` may be among the fields.
  const Rows change = plan_.result.rows().from_row(2);
  const RowBuffer& shares = plan_.result;
  std::fill_n(shares[1], NewtonPlan::kCells, 1.0);
  for_each_piece({0, cells}, NewtonPlan::kCells, [&](Range batch) {
    const Rows start = fields.from_cell(batch.begin);
    HWY_DYNAMIC_DISPATCH(newton_solve)(plan_, start, shares.rows(), change, batch.size(), false);
    for (int j = 0; j < model.relaxed_count(); ++j) {
      const double* v = start[model.relaxed[j]];
      for (Index c = 0; c < round_up(batch.size(), kMaxLanes); ++c) change[j][c] += v[c];
    }
    copy_rows(change, out.from_cell(batch.begin), model.relaxed_count(),
              round_up(batch.size(), kMaxLanes));
  });
}

}  // namespace aprelax
#endif
