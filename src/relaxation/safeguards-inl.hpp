// Two safeguards for Newton's method on g(d) = keep d + pull R(U + directions d).
//   Bracketing falls back on bisection where a step leaves an interval that holds the root (Press
//   and others 1992, rtsafe).
//   Damping halves a step that has not made |g| smaller (backtracking; Armijo 1966).
// Each turns the starting values in the batch's change into a first d. Its step() updates d in one
// vector of cells, and returns 1 in the lanes that have converged.
//
// A source includes this header once per instruction set, so it has no guard.

#include "relaxation/newton.hpp"
#include "support/pack-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

/// Newton's method squares this relative error, so a step so small is the last one.
inline constexpr double kLastNewtonStep = 1e-8;

/// Leaves Newton's step in the rows of R, and returns the size of g.
inline Pack find_newton_step(const NewtonBatch& batch, Index c) {
  const NewtonPlan& plan = batch.plan;
  const auto count = static_cast<int>(plan.relaxed.size());
  const Rows residual = plan.equations.rows().from_cell(c);
  const Rows entry = residual.from_row(count);
  const Pack keep = load(batch.shares[0] + c);
  const Pack pull = load(batch.shares[1] + c);
  Pack size;
  for (int i = 0; i < count; ++i) {
    const Pack g = mul_add(pull, load(residual[i]), keep * load(batch.change[i] + c));
    store(g, residual[i]);
    size = size + abs(g);
  }
  for (int n = 0; n < plan.entries; ++n)
    store(n < plan.couplings ? pull * load(entry[n]) : Pack(), entry[n]);
  for (const NewtonPlan::Row& row : plan.rows)
    store(load(entry[row.diagonal]) + keep, entry[row.diagonal]);

  for (const NewtonPlan::Elimination& each : plan.eliminations) {
    const Pack factor = load(entry[each.entry]) / load(entry[plan.rows[each.pivot].diagonal]);
    for (const auto& [from, to] : each.updates)
      store(neg_mul_add(factor, load(entry[from]), load(entry[to])), entry[to]);
    store(neg_mul_add(factor, load(residual[each.pivot]), load(residual[each.row])),
          residual[each.row]);
  }
  for (int i = count - 1; i >= 0; --i) {
    Pack sum = load(residual[i]);
    for (const auto& [column, number] : plan.rows[i].later)
      sum = neg_mul_add(load(entry[number]), load(residual[column]), sum);
    // A state that solves the equation needs no step, though its matrix may be singular.
    store(if_less(size, std::numeric_limits<double>::min(), 0.0,
                  sum / load(entry[plan.rows[i].diagonal])),
          residual[i]);
  }
  return size;
}

class Damping {
 public:
  explicit Damping(const NewtonBatch& batch) : batch_(batch) {
    for (int i = 0; i < count_; ++i) {
      const double* v = batch.start[batch.plan.relaxed[i]];
      for (Index c = 0; c < batch.start.count; c += kLanes)
        store(load(batch.change[i] + c) - load(v + c), batch.change[i] + c);
    }
  }

  template <bool kIsFirst>
  [[nodiscard]] Pack step(Index c, const Pack& was_done) const {
    const Rows steps = batch_.plan.equations.rows();
    const Pack size = find_newton_step(batch_, c);
    Pack moved;
    for (int i = 0; i < count_; ++i) moved = moved + abs(load(steps[i] + c));
    if constexpr (kIsFirst) store(smallest_step(c, moved), tolerance_ + c);
    const Pack tolerance = load(tolerance_ + c);
    // A state that is no number to begin with stays so.
    const Pack is_small =
        kIsFirst ? if_less(tolerance, moved, 0.0, 1.0) : if_less(moved, tolerance, 1.0, 0.0);
    const Pack least = load(least_size_ + c);
    const Pack is_better = kIsFirst ? Pack(1.0) : max(is_small, if_less(size, least, 1.0, 0.0));
    store(if_less(0.0, is_better, size, least), least_size_ + c);
    for (int i = 0; i < count_; ++i) {
      const Pack half = 0.5 * load(last_steps_[i] + c);
      const Pack step = load(steps[i] + c);
      const Pack change = load(batch_.change[i] + c);
      store(if_less(0.0, is_better, step, half), last_steps_[i] + c);
      store(if_less(0.0, was_done, change, if_less(0.0, is_better, change - step, change + half)),
            batch_.change[i] + c);
    }
    return max(was_done, is_small);
  }

 private:
  /// An ill-conditioned matrix turns the rounding in R into steps of this share of the fields.
  static constexpr double kNoisyStep = 1e-12;

  [[nodiscard]] Pack smallest_step(Index c, const Pack& first_step) const {
    Pack size;
    for (int i = 0; i < count_; ++i) size = size + abs(load(batch_.change[i] + c));
    size = kLastNewtonStep * (size + if_less(first_step, INFINITY, first_step, 0.0));
    for (Index k = 0; k < batch_.plan.fields.row_count(); ++k)
      size = mul_add(kNoisyStep, abs(load(batch_.plan.fields[k] + c)), size);
    return size;
  }

  const NewtonBatch& batch_;
  int count_ = static_cast<int>(batch_.plan.relaxed.size());
  Rows last_steps_ = batch_.plan.memory.rows();
  double* tolerance_ = last_steps_[count_];
  double* least_size_ = last_steps_[count_ + 1];
};

/// With span = v0 - A, g is known at both ends: g(-span) = -keep span, and g(0) costs one R. Their
/// secant gives the start, and their distance from the tangent gives the curvature, and with it the
/// error that a step leaves. So on a smooth solution the first step is known to be the last.
class Bracketing {
 public:
  explicit Bracketing(const NewtonBatch& batch)
      : shares_(batch.shares),
        change_(batch.change[0]),
        v_(batch.plan.fields[batch.plan.relaxed[0]]),
        equations_(batch.plan.equations.rows()),
        span_(batch.plan.memory[0]),
        at_start_(batch.plan.memory[1]),
        low_(batch.plan.memory[2]),
        high_(batch.plan.memory[3]) {
    batch.plan.source(batch.start, {at_start_, 0});
    const double* v0 = batch.start[batch.plan.relaxed[0]];
    for (Index c = 0, cells = batch.start.count; c < cells; c += kLanes) {
      const Pack span = load(v0 + c) - load(change_ + c);
      const Pack g = load(shares_[1] + c) * load(at_start_ + c);
      const Pack share = g / mul_add(load(shares_[0] + c), span, g);
      store(span, span_ + c);
      store(g, at_start_ + c);
      // Where R has not the sign of the span, the start is the equilibrium.
      store(-span * if_less(abs(share - 0.5), 0.5 + kRoundOff, share, 1.0), change_ + c);
    }
  }

  template <bool kIsFirst>
  [[nodiscard]] Pack step(Index c, const Pack& was_done) const {
    const Pack keep = load(shares_[0] + c);
    const Pack pull = load(shares_[1] + c);
    const Pack change = load(change_ + c);
    const Pack span = load(span_ + c);
    const Pack g = mul_add(pull, load(equations_[0] + c), keep * change);
    const Pack slope = mul_add(pull, load(equations_[1] + c), keep);
    const Pack fall = keep * span;
    // A cell needs no step if it is in equilibrium already, or relaxes at once.
    const Pack step(hn::IfThenZeroElse(hn::Eq(fall.lanes, Pack().lanes), (g / slope).lanes));

    const Pack size = abs(load(v_ + c));
    const Pack width = abs(span);
    auto is_last = hn::Le(abs(step).lanes, mul_add(kLastNewtonStep, width, kRoundOff * size).lanes);
    if (!hn::AllTrue(Lanes{}, is_last)) {
      // Together the ends lie g'' span^2 / 4 or more off the tangent, and the step leaves an error
      // of step^2 g'' / (2 g').
      const Pack tangent = neg_mul_add(slope, change, g);
      const Pack bend =
          abs(load(at_start_ + c) - tangent) + abs(neg_mul_add(slope, span, tangent) + fall);
      const Pack allowed = kCurvatureRoundOff * (size + width) * abs(slope * span * span);
      is_last = hn::Or(is_last, hn::And(hn::Lt((step * step * bend).lanes, allowed.lanes),
                                        hn::Lt(abs(step).lanes, (kLongestLastStep * width).lanes)));
    }
    if (kIsFirst && HWY_LIKELY(hn::AllTrue(Lanes{}, is_last))) {
      store(change - step, change_ + c);
      return 1.0;
    }

    // In t = (v - A) / span, g / span is negative at 0, and positive at 1 if R has the sign of the
    // span, whatever dR/dv does in between. A step that leaves the bracket gives way to bisection.
    const Pack per_span = 1.0 / span;
    const Pack t = mul_add(change, per_span, 1.0);
    const Pack low = if_less(g * per_span, 0.0, t, kIsFirst ? Pack() : load(low_ + c));
    const Pack high = if_less(
        0.0, g * per_span, t,
        kIsFirst ? if_less(0.0, load(at_start_ + c) * per_span, 1.0, HUGE_VAL) : load(high_ + c));
    store(low, low_ + c);
    store(high, high_ + c);
    const Pack aim = neg_mul_add(step, per_span, t);
    const Pack fallback = if_less(high, HUGE_VAL, 0.5 * (low + high), max(2.0 * low, 1.0));
    const Pack inside = if_less(low, aim, if_less(aim, high, aim, fallback), fallback);
    const Pack next(hn::IfThenElse(is_last, (change - step).lanes, ((inside - 1.0) * span).lanes));
    const Pack last(hn::IfThenElseZero(is_last, Pack(1.0).lanes));
    // A span that is no number, or too small to divide by, is left alone.
    const Pack idle = max(was_done, if_less(abs(per_span), HUGE_VAL, 0.0, 1.0 - last));
    store(if_less(0.0, idle, change, next), change_ + c);
    const Pack closed =
        if_less(high - low, mul_add(kRoundOff * size, abs(per_span), kNarrowestBracket), 1.0, 0.0);
    return max(max(idle, last), closed);
  }

 private:
  /// This is two units in the last place.
  static constexpr double kRoundOff = 4e-16;
  /// The estimate of the curvature is rough, so the error that it predicts gets a margin.
  static constexpr double kCurvatureRoundOff = kRoundOff / 8;
  /// No step longer than this share of the span is trusted to be the last.
  static constexpr double kLongestLastStep = 1e-4;
  /// Bisection cannot narrow a bracket in t much further.
  static constexpr double kNarrowestBracket = 1e-15;

  Rows shares_;
  double* change_;
  const double* v_;
  Rows equations_;
  double* span_;
  /// This row holds g(0).
  double* at_start_;
  double* low_;
  double* high_;
};

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
