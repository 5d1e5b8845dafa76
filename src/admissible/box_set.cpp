// Zalesak's ratios for bounds on each variable (Zalesak 1979). A cell that the antidiffusive terms
// would raise by P, and that has the room Q below its bound, bears the share min(1, Q / P) of those
// terms. So it goes with the terms that lower it.
#include "admissible/sets.hpp"

#include <algorithm>
#include <cmath>

#define HWY_TARGET_INCLUDE "admissible/box_set.cpp"
#include <hwy/foreach_target.h>

#include "support/pack-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

/// A cell uses only this share of its room, so that a positive variable never reaches 0.
inline constexpr double kUsedRoom = 31.0 / 32;
/// The quick tests allow less room and noise than the limiter does, and take this share of a value
/// off the room. So they never pass a cell that it would cut.
inline constexpr double kQuickRoom = 0.9;
inline constexpr double kQuickNoise = 0.7;
inline constexpr double kValueRounding = 1e-15;

inline Pack share_that_fits(const Pack& room, const Pack& wanted, double noise) {
  const Pack allowed = mul_add(kUsedRoom, max(room, 0.0), noise);
  return if_less(allowed, wanted, allowed / wanted, 1.0);
}

/// Returns whether each cell has room for the antidiffusive fluxes at both its faces, and for
/// `local` more.
HWY_FLATTEN bool all_have_room(const double* f, PendingUpdate::Term flux, Extrema bounds,
                               double noise, double local, Range cells) {
  for (Index c = cells.begin; c < cells.end; c += kLanes) {
    const Pack in = flux.low_scale * load(flux.low + c);
    const Pack out = flux.low_scale * load(flux.low + c + 1);
    const Pack value = load(f + c) + (in - out);
    const Pack wanted = abs(load(flux.high + c) - in) + abs(load(flux.high + c + 1) - out) + local;
    const Pack room =
        neg_mul_add(kValueRounding, abs(value), min(value - bounds.min, bounds.max - value));
    const Pack allowed = mul_add(kQuickRoom, max(room, 0.0), kQuickNoise * noise);
    if (!all_equal(max(allowed, wanted), allowed)) return false;
  }
  return true;
}

HWY_FLATTEN void box_share_change(const double* base, const double* change, Extrema bounds,
                                  double noise, double* shares, Range cells) {
  for (Index c = cells.begin; c < cells.end; c += kLanes) {
    const Pack value = load(base + c);
    const Pack wanted = load(change + c);
    const Pack room = if_less(wanted, 0.0, value - bounds.min, bounds.max - value);
    store(min(share_that_fits(room, abs(wanted), noise), load(shares + c)), shares + c);
  }
}

HWY_FLATTEN void box_share_fluxes(const double* base, const double* excess, Extrema bounds,
                                  double noise, double* left, double* right, Range cells) {
  for (Index c = cells.begin; c < cells.end; c += kLanes) {
    const Pack value = load(base + c);
    const Pack in = load(excess + c);
    const Pack out = load(excess + c + 1);
    const Pack lowering = share_that_fits(value - bounds.min, max(out, 0.0) - min(in, 0.0), noise);
    const Pack raising = share_that_fits(bounds.max - value, max(in, 0.0) - min(out, 0.0), noise);
    store(if_less(0.0, in, raising, if_less(in, 0.0, lowering, 1.0)), left + c);
    store(if_less(0.0, out, lowering, if_less(out, 0.0, raising, 1.0)), right + c);
  }
}

HWY_FLATTEN void trim_row(double* f, Extrema bounds, double reach, Range cells) {
  for (Index c = cells.begin; c < cells.end; c += kLanes) {
    const Pack value = load(f + c);
    const Pack inside = if_less(value, bounds.min, bounds.min, min(Pack(bounds.max), value));
    store(if_less(abs(inside - value), reach, inside, value), f + c);
  }
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aprelax {
namespace {

using HWY_NAMESPACE::kQuickNoise;
using HWY_NAMESPACE::kQuickRoom;
using HWY_NAMESPACE::kValueRounding;

/// Terms below this share of the bounds are rounding, and pass even where there is no room.
constexpr double kBoundNoise = 4e-15;
/// A tile that stays this many roundings clear of the bounds needs no trimming.
constexpr double kClearRoundings = 1e6;
/// A value that is outside by less than this share of the scale got there by rounding.
constexpr double kTrimReach = 1e-13;

class BoxSet final : public AdmissibleSet {
 public:
  BoxSet(Box box, bool limits_locals) : box_(std::move(box)) {
    needs_ranges = true;
    limits_local_terms = holds_limited_slopes = limits_locals;
    // The variables share their rounding, each in proportion to its scale.
    double largest = box_.forgives_traces ? 1 : 0;
    for (std::size_t k = 0; k < box_.bounds.size(); ++k) {
      for (const double bound : {box_.bounds[k].min, box_.bounds[k].max}) {
        const double relative = std::abs(bound) / box_.scales[k];
        if (std::isfinite(relative)) largest = std::max(largest, relative);
      }
    }
    for (const double scale : box_.scales) noise_.push_back(kBoundNoise * (largest * scale));
  }

  void find_trouble(const Tile& tile, const PendingUpdate& update,
                    Trouble& trouble) const override {
    trouble.is_clear = limits_local_terms;
    for (Index k = 0; k < tile.variables; ++k) {
      const Room room = find_room(tile, update, k);
      if (room == Room::lacking) trouble.variables.push_back(k);
      trouble.is_clear = trouble.is_clear && room == Room::ample;
    }
    if (!trouble.variables.empty()) trouble.cells.push_back(tile.whole_vectors());
  }

  bool share_change(const Trial& trial, double* shares) const override {
    for (const Index k : trial.variables) {
      APRELAX_DISPATCH(box_share_change, trial.base[k], trial.change[k], box_.bounds[k], noise_[k],
                       shares, trial.cells);
    }
    return true;
  }

  bool share_fluxes(const Trial& trial, Rows left, Rows right) const override {
    for (const Index k : trial.variables) {
      APRELAX_DISPATCH(box_share_fluxes, trial.base[k], trial.change[k], box_.bounds[k], noise_[k],
                       left[k], right[k], trial.cells);
    }
    return true;
  }

  void trim(const Tile& tile, const PendingUpdate& update) const override {
    for (Index k = 0; k < tile.variables; ++k) {
      const Extrema bounds = box_.bounds[k];
      if (bounds.min <= update.ranges[k].min && update.ranges[k].max <= bounds.max) continue;
      APRELAX_DISPATCH(trim_row, tile.rows[k], bounds, kTrimReach * box_.scales[k],
                       tile.whole_vectors());
    }
  }

 private:
  enum class Room { lacking, enough, ample };

  /// The room is lacking unless the variable is sure to need no cut.
  [[nodiscard]] Room find_room(const Tile& tile, const PendingUpdate& update, Index k) const {
    double local = 0;
    for (const auto& [j, weight] : update.weights[k]) {
      if (limits_local_terms) local += std::abs(weight) * update.locals[j].largest_excess;
    }
    const double wanted = 2 * update.fluxes[k].largest_excess + local;
    const auto [low, high] = update.ranges[k];
    const double left = tile.rows[k][tile.valid.begin - 1];
    const double right = tile.rows[k][tile.valid.end];
    const Extrema range{std::min({low, left, right}), std::max({high, left, right})};
    const double room = std::min(range.min - box_.bounds[k].min, box_.bounds[k].max - range.max);
    const double rounding = kValueRounding * range.magnitude();
    if (2 * wanted < room - kClearRoundings * rounding) return Room::ample;
    if (wanted <= kQuickRoom * std::max(room - rounding, 0.0) + kQuickNoise * noise_[k])
      return Room::enough;
    const bool fits = update.fluxes[k].high != nullptr &&
                      APRELAX_DISPATCH(all_have_room, tile.rows[k], update.fluxes[k],
                                       box_.bounds[k], noise_[k], local, tile.valid);
    return fits ? Room::enough : Room::lacking;
  }

  Box box_;
  std::vector<double> noise_;
};

}  // namespace

AdmissibleSetPtr make_box_set(Box box, bool limits_local_terms) {
  return std::make_shared<BoxSet>(std::move(box), limits_local_terms);
}

}  // namespace aprelax
#endif
