#include "equations/bracketed_newton.hpp"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "equations/bracketed_newton.cpp"
#include <hwy/foreach_target.h>

#include "support/pack-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

/// Newton's method on g(d) = keep d + pull R(v0 + d), for one batch.
///
/// With span = v0 - A, g is known at both ends: g(-span) = -keep span, and g(0) costs one R. Their
/// secant gives the start, and their distance from the tangent gives the curvature, and with it the
/// error that a step leaves. So on a smooth solution the first step is known to be the last.
class BracketedNewton {
 public:
  BracketedNewton(const NewtonPlan& plan, Rows start, Rows shares, double* change)
      : model_(plan.model),
        start_(start),
        shares_(shares),
        change_(change),
        fields_(plan.work.rows()),
        v_(fields_[model_.relaxed[0]]),
        source_(fields_[model_.field_count()]),
        slope_(source_ + fields_.stride),
        span_(slope_ + fields_.stride),
        at_start_(span_ + fields_.stride),
        low_(at_start_ + fields_.stride),
        high_(low_ + fields_.stride),
        done_(high_ + fields_.stride) {}

  void solve(Index cells) const {
    model_.equilibrium(start_, {span_, 0}, cells);
    model_.source(start_, {at_start_, 0}, cells);
    start_on_the_secant(cells);
    Range open = round<true>({0, cells});
    for (int n = 1; n < kMostNewtonRounds && !open.empty(); ++n) open = round<false>(open);
    for (Index c = open.begin; c < open.end; c += kLanes)
      store(if_less(0.0, load(done_ + c), load(change_ + c), kUnconverged), change_ + c);
  }

 private:
  static constexpr double kRoundOff = 4e-16;
  /// No step longer than this share of the span is trusted to be the last.
  static constexpr double kLongestLastStep = 1e-4;

  /// Or at the equilibrium, where R has not the sign of the span.
  void start_on_the_secant(Index cells) const {
    const double* v0 = start_[model_.relaxed[0]];
    for (Index c = 0; c < cells; c += kLanes) {
      const Pack keep = load(shares_[0] + c);
      const Pack v = load(v0 + c);
      const Pack span = v - load(span_ + c);
      const Pack g = load(shares_[1] + c) * load(at_start_ + c);
      const Pack share = g / mul_add(keep, span, g);
      const Pack change = -span * if_less(abs(share - 0.5), 0.5 + kRoundOff, share, 1.0);
      store(span, span_ + c);
      store(g, at_start_ + c);
      store(change, change_ + c);
      store(v + change, v_ + c);
    }
  }

  void move_fields(Range cells, bool is_first) const {
    for (int k = 0; k < model_.field_count(); ++k) {
      const double weight = model_.directions[k][0];
      const double* from = start_[k];
      double* to = fields_[k];
      if (weight == 0 && is_first) {
        for (Index c = cells.begin; c < cells.end; c += kLanes) store(load(from + c), to + c);
      } else if (weight != 0 && !(is_first && to == v_)) {
        for (Index c = cells.begin; c < cells.end; c += kLanes)
          store(mul_add(weight, load(change_ + c), load(from + c)), to + c);
      }
    }
  }

  /// Returns the vectors from the first to the last that has not converged.
  template <bool kIsFirst>
  [[nodiscard]] Range round(Range cells) const {
    move_fields(cells, kIsFirst);
    model_.linearise_source(fields_.from_cell(cells.begin), {source_ + cells.begin, 0},
                            {slope_ + cells.begin, 0}, cells.size());
    Range open{cells.end, 0};
    for (Index c = cells.begin; c < cells.end; c += kLanes) {
      if (step<kIsFirst>(c)) continue;
      open = {std::min(open.begin, c), c + kLanes};
    }
    return open;
  }

  /// Returns whether all lanes have converged.
  template <bool kIsFirst>
  [[nodiscard]] bool step(Index c) const {
    const Pack was_done = kIsFirst ? Pack() : load(done_ + c);
    if (!kIsFirst && all_less(0.0, was_done)) return true;
    const Pack keep = load(shares_[0] + c);
    const Pack pull = load(shares_[1] + c);
    const Pack change = load(change_ + c);
    const Pack span = load(span_ + c);
    const Pack g = mul_add(pull, load(source_ + c), keep * change);
    const Pack slope = mul_add(pull, load(slope_ + c), keep);
    const Pack fall = keep * span;
    // At equilibrium already, or for good.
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
      const Pack allowed = (kRoundOff / 8) * (size + width) * abs(slope * span * span);
      is_last = hn::Or(is_last, hn::And(hn::Lt((step * step * bend).lanes, allowed.lanes),
                                        hn::Lt(abs(step).lanes, (kLongestLastStep * width).lanes)));
    }
    if (kIsFirst && HWY_LIKELY(hn::AllTrue(Lanes{}, is_last))) {
      store(change - step, change_ + c);
      store(1.0, done_ + c);
      return true;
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
        if_less(high - low, mul_add(kRoundOff * size, abs(per_span), 1e-15), 1.0, 0.0);
    const Pack done = max(max(idle, last), closed);
    store(done, done_ + c);
    return all_less(0.0, done);
  }

  const Model& model_;
  Rows start_;
  Rows shares_;
  double* change_;
  Rows fields_;
  double* v_;
  double* source_;
  double* slope_;
  double* span_;
  /// g(0)
  double* at_start_;
  double* low_;
  double* high_;
  double* done_;
};

HWY_FLATTEN void bracketed_newton(const NewtonPlan& plan, Rows fields, Rows shares, double* change,
                                  Index cells) {
  for (Index c = 0; c < cells; c += NewtonPlan::kCells) {
    BracketedNewton(plan, fields.from_cell(c), shares.from_cell(c), change + c)
        .solve(std::min(NewtonPlan::kCells, cells - c));
  }
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aprelax {

HWY_EXPORT(bracketed_newton);

void solve_one_field(const NewtonPlan& plan, Rows fields, Rows shares, double* change,
                     Index cells) {
  HWY_DYNAMIC_DISPATCH(bracketed_newton)(plan, fields, shares, change, cells);
}

}  // namespace aprelax
#endif
