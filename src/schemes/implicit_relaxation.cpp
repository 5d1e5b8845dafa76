#include "schemes/implicit_relaxation.hpp"

#include <algorithm>
#include <cmath>

#include "schemes/breakdown.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/implicit_relaxation.cpp"
#include <hwy/foreach_target.h>

#include "support/pack-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

/// Newton's method on g(v) = keep (v - v0) + pull R(v), with keep + pull = 1, from v = A.
/// A cell that has converged is frozen, so the number of rounds in its batch cannot change it.
class NewtonSolve {
 public:
  NewtonSolve(const Model& model, Rows work, Index cells, double stiffness)
      : model_(model),
        count_(model.relaxed_count),
        cells_(cells),
        keep_(1 / (1 + stiffness)),
        pull_(keep_ == 0 ? 1 : stiffness * keep_),
        fields_(work),
        v_(work.from_row(model.conserved_count())),
        start_(work.from_row(model.field_count())),
        equilibrium_(start_.from_row(count_)),
        source_(equilibrium_.from_row(count_)),
        bracket_(source_.from_row(count_)),
        done_(bracket_[2]),
        slopes_(bracket_.from_row(3)) {}

  void solve(Rows f, Rows change) {
    constexpr int kMostRounds = 100;
    multiply_rows(model_.to_fields, f, fields_, cells_);
    if (keep_ == 0 || (model_.has_linear_source && count_ == 1)) return solve_directly(change);
    const Index padded = round_up(cells_, kLanes);
    copy_rows(v_, start_, count_, padded);
    model_.equilibrium(fields_, equilibrium_, cells_);
    copy_rows(equilibrium_, v_, count_, padded);
    std::fill_n(bracket_[0], padded, 0.0);
    std::fill_n(bracket_[1], padded, INFINITY);
    std::fill_n(done_, padded, 0.0);
    for (int round = 0; round < kMostRounds; ++round) {
      model_.source(fields_, source_, cells_);
      for (int j = 0; j < count_; ++j) {
        model_.source_slope(fields_, model_.conserved_count() + j,
                            slopes_.from_row(Index{j} * count_), cells_);
      }
      Pack all_done = 1.0;
      for (Index c = 0; c < cells_; c += kLanes) {
        const Pack was_done = load(done_ + c);
        const Pack done =
            max(was_done, count_ == 1 ? bracketed_round(c, was_done) : coupled_round(c, was_done));
        store(done, done_ + c);
        all_done = min(all_done, done);
      }
      if (all_less(0.0, all_done)) break;
    }
    for (int k = 0; k < count_; ++k) {
      for (Index c = 0; c < cells_; c += kLanes) {
        store(if_less(0.0, load(done_ + c), load(v_[k] + c) - load(start_[k] + c), kUnconverged),
              change[k] + c);
      }
    }
  }

 private:
  /// Newton squares this relative error, so a step so small is the last one.
  static constexpr double kLastStep = 1e-8;
  static constexpr double kRoundOff = 4e-16;

  void solve_directly(Rows change) {
    if (keep_ == 0) {
      model_.equilibrium(fields_, change, cells_);
      for (int k = 0; k < count_; ++k) {
        for (Index c = 0; c < cells_; c += kLanes)
          store(load(change[k] + c) - load(v_[k] + c), change[k] + c);
      }
      return;
    }
    model_.source(fields_, change, cells_);
    model_.source_slope(fields_, model_.conserved_count(), slopes_, cells_);
    for (Index c = 0; c < cells_; c += kLanes)
      store(load(change[0] + c) / (-keep_ / pull_ - load(slopes_[0] + c)), change[0] + c);
  }

  /// One relaxed field. In t = (v - A) / (v0 - A), g / (v0 - A) is negative at 0, and positive at 1
  /// if R has the sign of v - A, whatever dR/dv does in between. A step that leaves the bracket is
  /// replaced by bisection.
  Pack bracketed_round(Index c, const Pack& was_done) {
    const Pack v = load(v_[0] + c);
    const Pack equilibrium = load(equilibrium_[0] + c);
    const Pack span = load(start_[0] + c) - equilibrium;
    const Pack per_span = 1.0 / span;
    const Pack t = (v - equilibrium) * per_span;
    const Pack g = mul_add(pull_ * per_span, load(source_[0] + c), keep_ * (t - 1.0));
    const Pack low = if_less(g, 0.0, t, load(bracket_[0] + c));
    const Pack high = if_less(0.0, g, t, load(bracket_[1] + c));
    store(low, bracket_[0] + c);
    store(high, bracket_[1] + c);

    const Pack step = g / mul_add(pull_, load(slopes_[0] + c), keep_);
    const Pack noise = kRoundOff * abs(v * per_span);
    const Pack fallback = if_less(high, INFINITY, 0.5 * (low + high), max(2.0 * low, 1.0));
    const Pack inside =
        if_less(low, t - step, if_less(t - step, high, t - step, fallback), fallback);
    const Pack small = if_less(abs(step), kLastStep + noise, 1.0, 0.0);
    const Pack next = mul_add(if_less(0.0, small, t - step, inside), span, equilibrium);
    // At equilibrium already, or not a number.
    const Pack idle = max(was_done, if_less(abs(per_span), INFINITY, 0.0, 1.0));
    store(if_less(0.0, idle, v, next), v_[0] + c);
    return max(max(idle, small), if_less(high - low, noise + 1e-15, 1.0, 0.0));
  }

  /// Several relaxed fields: elimination without pivots, in the rows of the slopes.
  Pack coupled_round(Index c, const Pack& was_done) {
    const auto entry = [&](Index i, Index j) { return slopes_[j * count_ + i] + c; };
    const auto residual = [&](Index i) { return source_[i] + c; };
    for (int i = 0; i < count_; ++i) {
      store(mul_add(pull_, load(residual(i)), keep_ * (load(v_[i] + c) - load(start_[i] + c))),
            residual(i));
      for (int j = 0; j < count_; ++j)
        store(mul_add(pull_, load(entry(i, j)), i == j ? keep_ : 0), entry(i, j));
    }
    for (int k = 0; k < count_; ++k) {
      for (int i = 0; i < count_; ++i) {
        if (i == k) continue;
        const Pack factor = load(entry(i, k)) / load(entry(k, k));
        for (int j = k; j < count_; ++j)
          store(neg_mul_add(factor, load(entry(k, j)), load(entry(i, j))), entry(i, j));
        store(neg_mul_add(factor, load(residual(k)), load(residual(i))), residual(i));
      }
    }
    Pack moved;
    Pack allowed;
    for (int i = 0; i < count_; ++i) {
      const Pack v = load(v_[i] + c);
      const Pack step = load(residual(i)) / load(entry(i, i));
      store(if_less(0.0, was_done, v, v - step), v_[i] + c);
      moved = moved + abs(step);
      allowed = allowed + kLastStep * abs(load(start_[i] + c) - load(equilibrium_[i] + c)) +
                kRoundOff * abs(v);
    }
    return if_less(allowed, moved, 0.0, 1.0);
  }

  const Model& model_;
  int count_;
  Index cells_;
  double keep_;
  double pull_;
  Rows fields_;
  Rows v_;
  Rows start_;
  Rows equilibrium_;
  Rows source_;
  Rows bracket_;
  double* done_;
  Rows slopes_;
};

HWY_FLATTEN void newton_solve(const Model& model, Rows f, Rows change, Rows work, Index cells,
                              double stiffness) {
  NewtonSolve(model, work, cells, stiffness).solve(f, change);
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aprelax {

HWY_EXPORT(newton_solve);

ImplicitRelaxation::ImplicitRelaxation(ModelPtr model)
    : model_(std::move(model)),
      work_(model_->field_count() + (3 + model_->relaxed_count) * model_->relaxed_count + 3, 128) {}

bool ImplicitRelaxation::operator()(Rows f, Rows change, Index cells, double stiffness) const {
  constexpr double kFullyRelaxed = 1e100;
  if (stiffness > kFullyRelaxed) stiffness = INFINITY;
  if (std::isinf(stiffness) || model_->has_linear_source) {
    if (const auto healthy = model_->linear_change(f, change, cells, 1 / stiffness))
      return *healthy;
  }
  for_each_piece({0, cells}, work_.cells(), [&](Range batch) {
    HWY_DYNAMIC_DISPATCH(newton_solve)
    (*model_, f.from_cell(batch.begin), change.from_cell(batch.begin), work_.rows(), batch.size(),
     stiffness);
  });
  return !model_->positive_field || model_->relax(f, cells, {});
}

}  // namespace aprelax
#endif
