#include "schemes/positivity_limiter.hpp"

#include <algorithm>
#include <cmath>

#include "schemes/cell_states.hpp"
#include "schemes/vacuum.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/positivity_limiter.cpp"
#include <hwy/foreach_target.h>

#include "support/pack-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

/// Holds a variable in these cells and their neighbours, and in these cells after any share of each
/// face's excess flux.
HWY_FLATTEN Interval range_on_trial(const double* f, PendingSweep::Term flux, Range cells) {
  Pack low = std::min(f[cells.begin - 1], f[cells.end]);
  Pack high = std::max(f[cells.begin - 1], f[cells.end]);
  Pack jump;
  Pack excess = std::abs(flux.totals[cells.end] - flux.low_scale * flux.low[cells.end]);
  // It is there to notice a NaN.
  Pack sum = excess;
  const auto take_in = [&](Index c) {
    const Pack value = load_once(f + c);
    const Pack plain = load_once(flux.low + c);
    const Pack own = abs(neg_mul_add(flux.low_scale, plain, load(flux.totals + c)));
    low = min(value, low);
    high = max(value, high);
    jump = max(abs(plain - load(flux.low + c + 1)), jump);
    excess = max(own, excess);
    sum = sum + own;
  };
  // The fluxes past the last face are stale, so the last vector ends there.
  for (Index c = cells.begin; c + kLanes < cells.end; c += kLanes) take_in(c);
  take_in(cells.end - kLanes);
  if (!all_less(sum, HUGE_VAL)) return Interval::unknown();
  // A flux is rounded in its own last place, however little it changes.
  const double plain = largest_lane(jump) + 1e-14 * std::abs(flux.low[cells.begin]);
  return Interval::between(-largest_lane(-low), largest_lane(high))
      .widened(flux.low_scale * plain + 2 * largest_lane(excess));
}

/// The first-order state, and each face's flux beyond the first-order one.
HWY_FLATTEN void split_flux(const double* f, PendingSweep::Term flux, double* base, double* excess,
                            Range cells) {
  for (Index c = cells.begin; c <= cells.end; c += kLanes) {
    const Pack low = flux.low_scale * load(flux.low + c);
    store(load(f + c) + (low - flux.low_scale * load(flux.low + c + 1)), base + c);
    store(load(flux.totals + c) - low, excess + c);
  }
}

/// out = base + shares (in x change_in - out x change_out), for the rows that are not null.
HWY_FLATTEN void try_change(const double* base, const double* shares_in, const double* change_in,
                            const double* shares_out, const double* change_out, double* out,
                            Range cells) {
  for (Index c = cells.begin; c < cells.end; c += kLanes) {
    Pack sum = load(base + c);
    if (shares_in != nullptr) sum = mul_add(load(shares_in + c), load(change_in + c), sum);
    if (shares_out != nullptr) sum = neg_mul_add(load(shares_out + c), load(change_out + c), sum);
    store(sum, out + c);
  }
}

/// Where a quantity has fallen below a part of what it was, the secant says what factor on the
/// change would do. That is enough if it is concave. Returns whether any has.
HWY_FLATTEN bool find_factors(Rows before, Rows after, Index count, bool is_last, double* factors,
                              Range cells) {
  Pack least = 1.0;
  for (Index c = cells.begin; c < cells.end; c += kLanes) {
    Pack factor = 1.0;
    for (Index n = 0; n < count; ++n) {
      const Pack from = load(before[n] + c);
      const Pack to = load(after[n] + c);
      if (all_less(kKeptPart * from, to) && all_less(0.0, from)) continue;
      const Pack secant = (1 - 1.01 * kKeptPart) * from / (from - to);
      const Pack needed = is_last ? Pack() : if_less(0.0, secant, secant, 0.5);
      factor = min(factor, if_less(0.0, from, if_less(kKeptPart * from, to, 1.0, needed), 0.0));
    }
    store(factor, factors + c);
    least = min(factor, least);
  }
  return !all_equal(least, 1.0);
}

HWY_FLATTEN void keep_shares(const double* shares, const double* low, double low_scale,
                             double* totals, Range cells) {
  for (Index c = cells.begin; c < cells.end; c += kLanes) {
    const Pack share = load(shares + c);
    const Pack plain = low != nullptr ? low_scale * load(low + c) : Pack();
    const Pack total = load(totals + c);
    store(if_less(share, 1.0, mul_add(share, total - plain, plain), total), totals + c);
  }
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aprelax {

HWY_EXPORT(range_on_trial);
HWY_EXPORT(split_flux);
HWY_EXPORT(try_change);
HWY_EXPORT(find_factors);
HWY_EXPORT(keep_shares);

namespace {

/// A cell is safe for all shares up to those of its two faces if it is safe at the corners: with
/// either face alone, and with both.
class PositivityLimiter final : public Limiter {
 public:
  explicit PositivityLimiter(const ModelPtr& model)
      : model_(model),
        count_(model->field_count()),
        positives_(std::ssize(model->positives)),
        view_(model),
        states_(3 * count_),
        shares_(4) {}

  [[nodiscard]] bool limit(Tile& tile, const PendingSweep& sweep) const override {
    const std::vector<Range>& troubled = find_troubled(tile, sweep);
    const Range cells = tile.whole_vectors();
    double* left = shares_.rows(tile)[0];
    double* right = shares_.rows(tile)[1];
    if (!troubled.empty()) {
      reset(left, cells);
      reset(right, cells);
    }
    bool any = false;
    for (const Range part : troubled) any = find_shares(tile, sweep, part) || any;
    if (any) {
      const auto [first, end] = tile.valid;
      right[first - 1] = tile.wraps ? right[end - 1] : 1;
      left[end] = tile.wraps ? left[first] : 1;
      for (Index c = first; c <= end; ++c) left[c] = std::min(left[c], right[c - 1]);
      for (const PendingSweep::Term& flux : sweep.fluxes) {
        if (flux.totals == nullptr) continue;
        HWY_DYNAMIC_DISPATCH(keep_shares)
        (left, flux.low, flux.low_scale, flux.totals, {cells.begin, cells.end + 1});
      }
    }
    tile.shrink(1);
    return troubled.empty();
  }

 private:
  static void reset(double* shares, Range cells) {
    std::fill(shares + cells.begin, shares + cells.end + kMaxLanes, 1.0);
  }

  /// The parts of the tile outside which limiting would change nothing.
  const std::vector<Range>& find_troubled(const Tile& tile, const PendingSweep& sweep) const {
    constexpr Index kStrip = 64;
    const Range cells = tile.whole_vectors();
    troubled_.assign(1, cells);
    if (model_->has_linear_flux() || !model_->positive_ranges) return troubled_;
    bound_locals(tile, sweep);
    if (is_calm(tile, sweep, cells)) {
      troubled_.clear();
    } else if (cells.size() > 2 * kStrip) {
      troubled_.clear();
      for_each_piece(cells, kStrip, [&](Range strip) {
        if (is_calm(tile, sweep, strip)) return;
        if (troubled_.empty() || troubled_.back().end < strip.begin) troubled_.push_back(strip);
        troubled_.back().end = strip.end;
      });
    }
    return troubled_;
  }

  /// The most that each local term can add to a cell.
  void bound_locals(const Tile& tile, const PendingSweep& sweep) const {
    local_bounds_.clear();
    for (const PendingSweep::Term& local : sweep.locals) {
      double& bound = local_bounds_.emplace_back(local.largest_excess);
      if (local.low == nullptr) continue;
      const double* low = local.low + tile.valid.begin;
      Extrema plain;
      plain.include(low, tile.valid.size());
      bound += all_finite(low, tile.valid.size())
                   ? local.low_scale * std::max(-plain.min, plain.max)
                   : HUGE_VAL;
    }
  }

  /// True only if every state on trial would pass, so the size of a tile has no effect on results.
  [[nodiscard]] bool is_calm(const Tile& tile, const PendingSweep& sweep, Range cells) const {
    ranges_.clear();
    for (Index k = 0; k < count_; ++k) {
      double local = 0;
      for (const auto& [j, weight] : sweep.weights[k]) local += std::abs(weight) * local_bounds_[j];
      ranges_.push_back(HWY_DYNAMIC_DISPATCH(range_on_trial)(tile.rows[k], sweep.fluxes[k], cells)
                            .widened(local));
    }
    const double spread = view_.positive_spread(ranges_);
    return spread < 0.99 * kSteepRatio || (kKeptPart * spread < 0.99 && !mark_steep(tile, cells));
  }

  /// Lowers the shares of these cells' faces as each needs. Returns whether any does.
  bool find_shares(const Tile& tile, const PendingSweep& sweep, Range cells) const {
    const Rows base = states_.rows(tile);
    const Rows excess = base.from_row(count_);
    for (Index k = 0; k < count_; ++k) {
      if (sweep.fluxes[k].totals != nullptr) {
        HWY_DYNAMIC_DISPATCH(split_flux)(tile.rows[k], sweep.fluxes[k], base[k], excess[k], cells);
      } else {
        std::copy_n(tile.rows[k] + cells.begin, cells.size() + kMaxLanes, base[k] + cells.begin);
      }
    }
    guards_speeds_ = false;
    if (!sweep.locals.empty()) limit_locals(tile, sweep, cells);

    guards_speeds_ = !model_->has_linear_flux() && mark_steep(tile, cells);
    const Rows before = quantities(tile, base, before_, cells, &sweep);
    double* left = shares_.rows(tile)[0];
    double* right = shares_.rows(tile)[1];
    bool any = lower_shares(tile, before, excess, left, nullptr, cells);
    any = lower_shares(tile, before, excess, nullptr, right, cells) || any;
    return lower_shares(tile, before, excess, left, right, cells) || any;
  }

  [[nodiscard]] bool mark_steep(const Tile& tile, Range cells) const {
    const Rows old = view_.positives(tile, tile.rows, {cells.begin - kMaxLanes, cells.end + 1});
    return find_steep_cells(old, positives_, guard_.rows(tile)[2], cells);
  }

  /// All that must stay above zero. The first-order state comes with the `sweep`, and sets the
  /// bounds on the speeds.
  [[nodiscard]] Rows quantities(const Tile& tile, Rows states, const TileScratch& scratch,
                                Range cells, const PendingSweep* sweep = nullptr) const {
    const Rows fluxes = scratch.rows(tile);
    const Rows margins = fluxes.from_row(count_);
    const Rows positives = margins.from_row(2);
    model_->positive_values(view_.fields(tile, states, cells).from_cell(cells.begin),
                            positives.from_cell(cells.begin), cells.size());
    if (!guards_speeds_) return positives;
    model_->flux(states.from_cell(cells.begin), fluxes.from_cell(cells.begin), cells.size(), true);
    if (sweep != nullptr) bound_speeds(sweep->speeds, margins, guard_.rows(tile), cells);
    speed_margins(guard_.rows(tile)[2], guard_.rows(tile), margins, cells);
    return margins;
  }

  /// Adds the first-order sources to the base state, and then as much of the rest as is safe.
  void limit_locals(const Tile& tile, const PendingSweep& sweep, Range cells) const {
    const Rows base = states_.rows(tile);
    const Rows change = changes_.rows(tile);
    for (Index k = 0; k < count_; ++k) {
      plain_.clear();
      rest_.clear();
      for (const auto& [j, weight] : sweep.weights[k]) {
        const PendingSweep::Term& local = sweep.locals[j];
        rest_.push_back({weight, local.totals + cells.begin});
        if (local.low == nullptr) continue;
        plain_.push_back({weight * local.low_scale, local.low + cells.begin});
        rest_.push_back({-weight * local.low_scale, local.low + cells.begin});
      }
      std::fill(change[k] + cells.begin, change[k] + cells.end + kMaxLanes, 0.0);
      if (!plain_.empty()) add_sweep(base[k] + cells.begin, {}, plain_, cells.size());
      if (!rest_.empty()) add_sweep(change[k] + cells.begin, {}, rest_, cells.size());
    }
    double* shares = shares_.rows(tile)[3];
    reset(shares, cells);
    if (lower_shares(tile, quantities(tile, base, before_, cells), change, shares, nullptr,
                     cells)) {
      for (const PendingSweep::Term& local : sweep.locals)
        HWY_DYNAMIC_DISPATCH(keep_shares)(shares, local.low, local.low_scale, local.totals, cells);
    }
    for (Index k = 0; k < count_; ++k) HWY_DYNAMIC_DISPATCH(try_change)
    (base[k], shares, change[k], nullptr, nullptr, base[k], cells);
  }

  /// Lowers the shares of `change` at each cell's own place, and of its negative at the next place,
  /// until the base state bears them. Either may be null. Returns whether any was lowered.
  bool lower_shares(const Tile& tile, Rows before, Rows change, double* in, double* out,
                    Range cells) const {
    constexpr int kRounds = 4;
    const Rows base = states_.rows(tile);
    const Rows trial = base.from_row(2 * count_);
    double* factors = shares_.rows(tile)[2];
    for (int round = 0; round < kRounds; ++round) {
      for (Index k = 0; k < count_; ++k) HWY_DYNAMIC_DISPATCH(try_change)
      (base[k], in, change[k], out, change[k] + 1, trial[k], cells);
      if (!HWY_DYNAMIC_DISPATCH(find_factors)(before, quantities(tile, trial, after_, cells),
                                              positives_ + (guards_speeds_ ? 2 : 0),
                                              round + 1 == kRounds, factors, cells))
        return round > 0;
      for (double* shares : {in, out}) {
        for (Index c = cells.begin; c < cells.end && shares != nullptr; ++c)
          shares[c] *= factors[c];
      }
    }
    return true;
  }

  ModelPtr model_;
  Index count_;
  Index positives_;
  FieldView view_;
  /// Of the first-order state and of one on trial: the fluxes, the two speeds or their margins, and
  /// the positive quantities.
  TileScratch before_{count_ + 2 + positives_};
  TileScratch after_{count_ + 2 + positives_};
  /// The two bounds on the speeds, and the marks of the steep cells, if the tile has any.
  TileScratch guard_{3};
  mutable bool guards_speeds_ = false;
  /// The first-order state, the excess fluxes, and a state on trial.
  TileScratch states_;
  TileScratch changes_{count_};
  /// Those of each cell's left and right face, a round's factors, and those of the local terms.
  TileScratch shares_;
  mutable std::vector<Range> troubled_;
  mutable std::vector<double> local_bounds_;
  mutable std::vector<Interval> ranges_;
  mutable std::vector<ScaledRow> plain_;
  mutable std::vector<ScaledRow> rest_;
};

}  // namespace

std::unique_ptr<Limiter> make_positivity_limiter(const ModelPtr& model) {
  return std::make_unique<PositivityLimiter>(model);
}

}  // namespace aprelax
#endif
