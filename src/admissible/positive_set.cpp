// Positivity-preserving flux limiting (Hu, Adams and Shu 2013), with each cell's two shares found
// together (Xu 2014). For a concave quantity q, the secant gives a share that keeps the part k of
// q:
//   share = (1 - k) q(base) / (q(base) - q(base + change)).
// In a convex set, a cell bears all shares up to those of its two faces if it bears either face
// alone and both together.
//
// Beside a vacuum, an error in a flux that is small for one cell can give its emptier neighbour a
// vast velocity. There the distances of the wave speeds from their local bounds are kept positive
// too.
#include "admissible/sets.hpp"

#include <algorithm>
#include <cmath>

#define HWY_TARGET_INCLUDE "admissible/positive_set.cpp"
#include <hwy/foreach_target.h>

#include "support/pack-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

/// Returns an interval that holds a variable in these cells and their neighbours, and in these
/// cells after any share of each face's antidiffusive flux.
template <bool kHasProduct>
HWY_FLATTEN Interval range_with_fluxes(const double* f, PendingUpdate::Term flux,
                                       const double* low_leaving, const double* high_leaving,
                                       Range cells) {
  if constexpr (!kHasProduct) low_leaving = flux.low;
  // A flux is rounded in its own last place, however little it changes.
  constexpr double kFluxRounding = 1e-14;
  Pack low = std::min(f[cells.begin - 1], f[cells.end]);
  Pack high = std::max(f[cells.begin - 1], f[cells.end]);
  Pack jump;
  Pack excess = std::abs(high_leaving[cells.end] - flux.low_scale * low_leaving[cells.end]);
  // The sum is there to notice a NaN.
  Pack sum = excess;
  const auto take_in = [&](Index c) {
    const Pack value = load_once(f + c);
    const Pack plain = load_once(flux.low + c);
    const Pack next = load(low_leaving + c + 1);
    Pack own = abs(neg_mul_add(flux.low_scale, plain, load(flux.high + c)));
    if constexpr (kHasProduct)
      own = own + abs(neg_mul_add(flux.low_scale, next, load(high_leaving + c + 1)));
    low = min(value, low);
    high = max(value, high);
    jump = max(abs(plain - next), jump);
    excess = max(own, excess);
    sum = sum + own;
  };
  // The fluxes past the last face are stale, so the last vector ends there.
  for (Index c = cells.begin; c + kLanes < cells.end; c += kLanes) take_in(c);
  take_in(cells.end - kLanes);
  if (!all_less(sum, HUGE_VAL)) return Interval::unknown();
  const double plain = largest_lane(jump) + kFluxRounding * std::abs(flux.low[cells.begin]);
  return Interval::between(-largest_lane(-low), largest_lane(high))
      .widened(flux.low_scale * plain + 2 * largest_lane(excess));
}

Interval range_on_trial(const double* f, PendingUpdate::Term entering, PendingUpdate::Term leaving,
                        Range cells) {
  return (entering.high != leaving.high
              ? range_with_fluxes<true>
              : range_with_fluxes<false>)(f, entering, leaving.low, leaving.high, cells);
}

/// Adds the share `in` of the change at each cell, and takes the share `out` of what leaves it.
/// Either row may be null.
HWY_FLATTEN void try_change(const double* base, const double* change, const double* leaving,
                            const double* in, const double* out, double* result, Range cells) {
  for (Index c = cells.begin; c < cells.end; c += kLanes) {
    Pack sum = load(base + c);
    if (in != nullptr) sum = mul_add(load(in + c), load(change + c), sum);
    if (out != nullptr) sum = neg_mul_add(load(out + c), load(leaving + c + 1), sum);
    store(sum, result + c);
  }
}

/// Writes the factor by which each cell's change must shrink, and returns whether any must. The
/// last round gives up on such a change.
HWY_FLATTEN bool find_factors(Rows before, Rows after, Index count, double kept, bool is_last,
                              double* factors, Range cells) {
  // The secant aims a little above the kept part, so that rounding does not fail the next round.
  constexpr double kAim = 1.01;
  Pack least = 1.0;
  for (Index c = cells.begin; c < cells.end; c += kLanes) {
    Pack factor = 1.0;
    for (Index n = 0; n < count; ++n) {
      const Pack from = load(before[n] + c);
      const Pack to = load(after[n] + c);
      if (all_less(kept * from, to) && all_less(0.0, from)) continue;
      const Pack secant = (1 - kAim * kept) * from / (from - to);
      const Pack needed = is_last ? Pack() : if_less(0.0, secant, secant, 0.5);
      // A quantity that is absent from a cell, as a species may be, cuts nothing if it stays so.
      const Pack absent =
          if_less(abs(from) + abs(to), std::numeric_limits<double>::min(), 1.0, 0.0);
      factor = min(factor, if_less(0.0, from, if_less(kept * from, to, 1.0, needed), absent));
    }
    store(factor, factors + c);
    least = min(factor, least);
  }
  return !all_equal(least, 1.0);
}

/// Marks with 1 the cells beside which a quantity grows by the `ratio` or more, and returns whether
/// there are any.
HWY_FLATTEN bool find_steep_cells(Rows positives, Index count, double ratio, double* steep,
                                  Range cells) {
  Pack any;
  for (Index c = cells.begin; c < cells.end; c += kLanes) {
    Pack mark;
    for (Index n = 0; n < count; ++n) {
      const double* value = positives[n] + c;
      mark = if_less(max(load(value - 1), load(value + 1)), ratio * load(value), mark, 1.0);
    }
    store(mark, steep + c);
    any = max(mark, any);
  }
  return largest_lane(any) > 0;
}

/// Writes the range that a cell's speeds may take: that of itself and its neighbours before the
/// step, and of itself after a first-order one.
HWY_FLATTEN void bound_speeds(Rows before, Rows first_order, double share, Rows bounds,
                              Range cells) {
  for (Index c = cells.begin; c < cells.end; c += kLanes) {
    Pack low = load(first_order[0] + c);
    Pack high = load(first_order[1] + c);
    const Pack slack = share * (high - low);
    for (const Index cell : {c - 1, c, c + 1}) {
      low = min(load(before[0] + cell), low);
      high = max(load(before[1] + cell), high);
    }
    store(low - slack, bounds[0] + c);
    store(high + slack, bounds[1] + c);
  }
}

/// Replaces two rows of speeds by their distances from the bounds, or by 1 where a cell is not
/// steep.
HWY_FLATTEN void speed_margins(const double* steep, Rows bounds, Rows speeds, Range cells) {
  for (Index c = cells.begin; c < cells.end; c += kLanes) {
    const Pack mark = load(steep + c);
    store(if_less(0.0, mark, load(speeds[0] + c) - load(bounds[0] + c), 1.0), speeds[0] + c);
    store(if_less(0.0, mark, load(bounds[1] + c) - load(speeds[1] + c), 1.0), speeds[1] + c);
  }
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aprelax {
namespace {

/// A step leaves at least this part of what the first-order one leaves of a positive quantity, so
/// that rounding cannot take it to zero.
constexpr double kKeptPart = 0.125;

/// The test on intervals keeps this margin, so that it never passes a cell that would be cut.
constexpr double kIntervalMargin = 0.99;
/// A tile that fails that test is tested again in strips of so many cells.
constexpr Index kStripCells = 64;
/// A concave quantity needs one round, and the margins of the speeds may need a few.
constexpr int kShareRounds = 4;

class PositiveSet final : public AdmissibleSet {
 public:
  explicit PositiveSet(const Model& model)
      : transport_(model.transport),
        count_(model.variable_count()),
        has_intervals_(model.variables.are_fields && model.positives.ranges),
        positives_(model.positives, model.variables) {
    couples_variables = true;
  }

  void find_trouble(const Tile& tile, const PendingUpdate& update,
                    Trouble& trouble) const override {
    const Range cells = tile.whole_vectors();
    if (has_intervals_) bound_locals(tile, update);
    trouble.is_clear = has_intervals_ && is_calm(tile, update, cells);
    if (trouble.is_clear) return;
    for (Index k = 0; k < count_; ++k) trouble.variables.push_back(k);
    if (!has_intervals_ || cells.size() <= 2 * kStripCells) return trouble.cells.push_back(cells);
    for_each_piece(cells, kStripCells, [&](Range strip) {
      if (is_calm(tile, update, strip)) return;
      if (trouble.cells.empty() || trouble.cells.back().end < strip.begin)
        trouble.cells.push_back(strip);
      trouble.cells.back().end = strip.end;
    });
    trouble.is_clear = trouble.cells.empty();
  }

  bool share_change(const Trial& trial, double* shares) const override {
    guards_speeds_ = false;
    return lower_shares(trial, quantities(trial, trial.base, before_), shares, nullptr);
  }

  bool share_fluxes(const Trial& trial, Rows left, Rows right) const override {
    guards_speeds_ =
        trial.update.speeds.data != nullptr && mark_steep(trial.tile, trial.update, trial.cells);
    const Rows before = quantities(trial, trial.base, before_);
    bool any = lower_shares(trial, before, left[0], nullptr);
    any = lower_shares(trial, before, nullptr, right[0]) || any;
    return lower_shares(trial, before, left[0], right[0]) || any;
  }

 private:
  /// Finds the most that each local term can add to a cell.
  void bound_locals(const Tile& tile, const PendingUpdate& update) const {
    local_bounds_.clear();
    for (const PendingUpdate::Term& local : update.locals) {
      double& bound = local_bounds_.emplace_back(local.largest_excess);
      if (local.low == nullptr) continue;
      const double* low = local.low + tile.valid.begin;
      Extrema plain;
      plain.include(low, tile.valid.size());
      bound += all_finite(low, tile.valid.size()) ? local.low_scale * plain.magnitude() : HUGE_VAL;
    }
  }

  static Interval range_of(const double* f, const PendingUpdate& update, Index k, Range cells) {
    const PendingUpdate::Term& flux = update.fluxes[k];
    if (flux.high != nullptr)
      return APRELAX_DISPATCH(range_on_trial, f, update.has_product(k) ? update.entering[k] : flux,
                              flux, cells);
    Extrema range;
    range.include(f + cells.begin, cells.size());
    return Interval::between(range.min, range.max);
  }

  /// Returns true only if interval arithmetic shows that every state on trial would pass.
  [[nodiscard]] bool is_calm(const Tile& tile, const PendingUpdate& update, Range cells) const {
    ranges_.clear();
    for (Index k = 0; k < count_; ++k) {
      double local = 0;
      for (const auto& [j, weight] : update.weights[k])
        local += std::abs(weight) * local_bounds_[j];
      ranges_.push_back(range_of(tile.rows[k], update, k, cells).widened(local));
    }
    if (positives_.use_x()) {
      Extrema x;
      x.include(update.x + cells.begin - 1, cells.size() + 2);
      ranges_.push_back(Interval::between(x.min, x.max));
    }
    const double spread = positives_.spread(ranges_);
    return spread < kIntervalMargin * update.steep_ratio ||
           (kKeptPart * spread < kIntervalMargin && !mark_steep(tile, update, cells));
  }

  [[nodiscard]] bool mark_steep(const Tile& tile, const PendingUpdate& update, Range cells) const {
    const Range wider{cells.begin - kMaxLanes, cells.end + 1};
    const Rows values = after_.rows(tile);
    positives_.values(States{tile.rows, update.x}.part(wider), values.from_cell(wider.begin));
    return APRELAX_DISPATCH(find_steep_cells, values, positives_.count(), update.steep_ratio,
                            guard_.rows(tile)[2], cells);
  }

  /// Returns all that must stay above zero. The base state sets the bounds on the speeds.
  [[nodiscard]] Rows quantities(const Trial& trial, Rows variables, const Scratch& scratch) const {
    const States states = States{variables, trial.update.x}.part(trial.cells);
    const Rows margins = scratch.rows(trial.tile);
    positives_.values(states, margins.from_row(2).from_cell(trial.cells.begin));
    if (!guards_speeds_) return margins.from_row(2);
    const Rows guard = guard_.rows(trial.tile);
    transport_->wave_speeds(states, margins.from_cell(trial.cells.begin));
    if (variables.data == trial.base.data)
      APRELAX_DISPATCH(bound_speeds, trial.update.speeds, margins, trial.update.speed_slack, guard,
                       trial.cells);
    APRELAX_DISPATCH(speed_margins, guard[2], guard, margins, trial.cells);
    return margins;
  }

  /// Lowers the shares of try_change until the base state bears them, and returns whether it did.
  bool lower_shares(const Trial& trial, Rows before, double* in, double* out) const {
    const Rows tried = tried_.rows(trial.tile);
    double* factors = tried[count_];
    for (int round = 0; round < kShareRounds; ++round) {
      for (Index k = 0; k < count_; ++k) {
        APRELAX_DISPATCH(try_change, trial.base[k], trial.change[k], trial.leaving[k], in, out,
                         tried[k], trial.cells);
      }
      if (!APRELAX_DISPATCH(find_factors, before, quantities(trial, tried, after_),
                            positives_.count() + (guards_speeds_ ? 2 : 0), kKeptPart,
                            round + 1 == kShareRounds, factors, trial.cells))
        return round > 0;
      for (double* shares : {in, out}) {
        for (Index c = trial.cells.begin; c < trial.cells.end && shares != nullptr; ++c)
          shares[c] *= factors[c];
      }
    }
    return true;
  }

  std::shared_ptr<const Transport> transport_;
  Index count_;
  bool has_intervals_;
  PositivityTest positives_;
  /// These hold the two margins of the speeds and the positive quantities, of the base state and of
  /// one on trial.
  Scratch before_{2 + positives_.count()};
  Scratch after_{2 + positives_.count()};
  /// These hold the two bounds on the speeds, and the marks of the steep cells.
  Scratch guard_{3};
  /// These hold a state on trial, and a round's factors.
  Scratch tried_{count_ + 1};
  mutable bool guards_speeds_ = false;
  mutable std::vector<double> local_bounds_;
  mutable std::vector<Interval> ranges_;
};

}  // namespace

AdmissibleSetPtr make_positive_set(const Model& model) {
  return std::make_shared<PositiveSet>(model);
}

}  // namespace aprelax
#endif
