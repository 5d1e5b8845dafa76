#include "schemes/box_limiter.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/box_limiter.cpp"
#include <hwy/foreach_target.h>

#include "support/pack-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

/// One variable on its way through the limiter.
struct BoxRow {
  const double* f;
  PendingSweep::Term pending;
  Extrema bounds;
  double noise;

  BoxRow(const double* values, const PendingSweep::Term& flux, Extrema box, double rounding)
      : f(values), pending(flux), bounds(box), noise(rounding) {
    if (pending.low == nullptr) pending.low = f;
  }

  [[nodiscard]] Pack low_flux(Index face) const {
    return pending.low_scale * load(pending.low + face);
  }
  [[nodiscard]] Pack excess(Index face) const {
    return load(pending.totals + face) - low_flux(face);
  }
  [[nodiscard]] Pack first_order(Index c) const {
    return load(f + c) + (low_flux(c) - low_flux(c + 1));
  }
  /// The share of `wanted` that fits into `room`. Some room is left, so that a positive variable
  /// never reaches 0.
  [[nodiscard]] Pack share(const Pack& room, const Pack& wanted) const {
    const Pack allowed = mul_add(31.0 / 32, max(room, 0.0), noise);
    return if_less(allowed, wanted, allowed / wanted, 1.0);
  }
};

/// Whether each cell has room for the excess fluxes at both its faces, and for `collisions` more.
HWY_FLATTEN bool all_have_room(const double* f, const PendingSweep::Term& pending, Extrema bounds,
                               double noise, double collisions, Range cells) {
  const BoxRow row(f, pending, bounds, noise);
  for (Index c = cells.begin; c < cells.end; c += kLanes) {
    const Pack value = row.first_order(c);
    const Pack wanted = abs(row.excess(c)) + abs(row.excess(c + 1)) + collisions;
    const Pack room = neg_mul_add(1e-15, abs(value), min(value - bounds.min, bounds.max - value));
    const Pack allowed = mul_add(0.9, max(room, 0.0), 0.7 * noise);
    if (!all_equal(max(allowed, wanted), allowed)) return false;
  }
  return true;
}

/// Lowers `shares` to what this variable allows of the collisions' `change`.
HWY_FLATTEN void share_collisions(const double* f, const PendingSweep::Term& pending,
                                  Extrema bounds, double noise, const double* change,
                                  double* shares, Range cells) {
  const BoxRow row(f, pending, bounds, noise);
  for (Index c = cells.begin; c < cells.end; c += kLanes) {
    const Pack value = row.first_order(c);
    const Pack wanted = load(change + c);
    const Pack room = if_less(wanted, 0.0, value - bounds.min, bounds.max - value);
    store(min(row.share(room, abs(wanted)), load(shares + c)), shares + c);
  }
}

HWY_FLATTEN void scale_row(double* row, const double* shares, Range cells) {
  for (Index c = cells.begin; c < cells.end; c += kLanes)
    store(load(row + c) * load(shares + c), row + c);
}

/// What each cell allows of the excess fluxes that lower it, and of those that raise it.
/// `lowering` comes with the collisions' change.
HWY_FLATTEN void share_fluxes(const double* f, const PendingSweep::Term& pending, Extrema bounds,
                              double noise, const double* collision_shares, double* lowering,
                              double* raising, Range cells) {
  const BoxRow row(f, pending, bounds, noise);
  for (Index c = cells.begin; c < cells.end; c += kLanes) {
    const Pack value = mul_add(load(collision_shares + c), load(lowering + c), row.first_order(c));
    const Pack in = row.excess(c);
    const Pack out = row.excess(c + 1);
    store(row.share(value - bounds.min, max(out, 0.0) - min(in, 0.0)), lowering + c);
    store(row.share(bounds.max - value, max(in, 0.0) - min(out, 0.0)), raising + c);
  }
}

HWY_FLATTEN void cut_fluxes(const double* f, const PendingSweep::Term& pending,
                            const double* lowering, const double* raising, Range faces) {
  const BoxRow row(f, pending, {}, 0);
  for (Index c = faces.begin; c < faces.end; c += kLanes) {
    const Pack excess = row.excess(c);
    const Pack share = if_less(0.0, excess, min(load(lowering + c - 1), load(raising + c)),
                               min(load(raising + c - 1), load(lowering + c)));
    store(if_less(share, 1.0, mul_add(share, excess, row.low_flux(c)), load(pending.totals + c)),
          pending.totals + c);
  }
}

HWY_FLATTEN void trim_row(double* f, Extrema bounds, double reach, Index cells) {
  for (Index c = 0; c < cells; c += kLanes) {
    const Pack value = load(f + c);
    const Pack inside = if_less(value, bounds.min, bounds.min, min(Pack(bounds.max), value));
    store(if_less(abs(inside - value), reach, inside, value), f + c);
  }
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aprelax {

HWY_EXPORT(all_have_room);
HWY_EXPORT(share_collisions);
HWY_EXPORT(scale_row);
HWY_EXPORT(share_fluxes);
HWY_EXPORT(cut_fluxes);
HWY_EXPORT(trim_row);

namespace {

class BoxLimiter final : public Limiter {
 public:
  explicit BoxLimiter(InvariantBox box)
      : box_(std::move(box)), count_(std::ssize(box_.bounds)), shares_(2 * count_ + 1) {
    for (const Extrema& bounds : box_.bounds) {
      for (const double bound : {bounds.min, bounds.max}) {
        if (std::isfinite(bound)) noise_ = std::max(noise_, 4e-15 * std::abs(bound));
      }
    }
  }

  [[nodiscard]] bool limit(Tile& tile, const PendingSweep& sweep) const override {
    bool is_clear = !box_.spares_collisions;
    tight_.clear();
    for (Index k = 0; k < count_; ++k) {
      const Room room = find_room(tile, sweep, k);
      if (room == Room::lacking) tight_.push_back(k);
      is_clear = is_clear && room == Room::ample;
    }
    if (!tight_.empty()) {
      limit_collisions(tile, sweep);
      limit_fluxes(tile, sweep);
    }
    tile.shrink(1);
    return is_clear;
  }

  void trim(const Tile& tile, const PendingSweep& sweep) const override {
    const Range cells = tile.whole_vectors();
    for (Index k = 0; k < count_; ++k) {
      const Extrema bounds = box_.bounds[k];
      if (bounds.min <= sweep.ranges[k].min && sweep.ranges[k].max <= bounds.max) continue;
      HWY_DYNAMIC_DISPATCH(trim_row)
      (tile.rows[k] + cells.begin, bounds, 1e-13 * box_.scale, cells.size());
    }
  }

 private:
  enum class Room { lacking, enough, ample };

  /// Lacking unless the variable would cut nothing, so the size of a tile has no effect on results.
  [[nodiscard]] Room find_room(const Tile& tile, const PendingSweep& sweep, Index k) const {
    double collisions = 0;
    for (const auto& [j, weight] : sweep.weights[k]) {
      if (!box_.spares_collisions) collisions += std::abs(weight) * sweep.locals[j].largest_excess;
    }
    const double wanted = 2 * sweep.fluxes[k].largest_excess + collisions;
    const auto [low, high] = sweep.ranges[k];
    const double left = tile.rows[k][tile.valid.begin - 1];
    const double right = tile.rows[k][tile.valid.end];
    const Extrema range{std::min({low, left, right}), std::max({high, left, right})};
    const double room = std::min(range.min - box_.bounds[k].min, box_.bounds[k].max - range.max);
    const double rounding = 1e-15 * std::max(-range.min, range.max);
    if (2 * wanted < room - 1e6 * rounding) return Room::ample;
    if (wanted <= 0.9 * std::max(room - rounding, 0.0) + 0.7 * noise_) return Room::enough;
    const bool fits =
        sweep.fluxes[k].totals != nullptr &&
        HWY_DYNAMIC_DISPATCH(all_have_room)(tile.rows[k], sweep.fluxes[k], box_.bounds[k], noise_,
                                            collisions, tile.valid);
    return fits ? Room::enough : Room::lacking;
  }

  static void fill(double* row, Range cells, double value) {
    std::fill(row + cells.begin - 1, row + cells.end + kMaxLanes, value);
  }

  /// Leaves each tight variable's change in its first row of shares.
  void limit_collisions(const Tile& tile, const PendingSweep& sweep) const {
    const Range cells = tile.whole_vectors();
    const Rows changes = shares_.rows(tile);
    double* kept = changes[2 * count_];
    fill(kept, cells, 1);
    for (const Index k : tight_) {
      fill(changes[k], cells, 0);
      if (box_.spares_collisions) continue;
      for (const auto& [j, weight] : sweep.weights[k]) {
        const ScaledRow term{weight, sweep.locals[j].totals + cells.begin};
        add_sweep(changes[k] + cells.begin, {}, {&term, 1}, cells.size());
      }
      HWY_DYNAMIC_DISPATCH(share_collisions)
      (tile.rows[k], sweep.fluxes[k], box_.bounds[k], noise_, changes[k], kept, cells);
    }
    if (box_.spares_collisions) return;
    for (const PendingSweep::Term& local : sweep.locals)
      HWY_DYNAMIC_DISPATCH(scale_row)(local.totals, kept, cells);
  }

  void limit_fluxes(const Tile& tile, const PendingSweep& sweep) const {
    const Range cells = tile.whole_vectors();
    const Rows lowering = shares_.rows(tile);
    const Rows raising = lowering.from_row(count_);
    std::erase_if(tight_, [&](Index k) { return sweep.fluxes[k].totals == nullptr; });
    for (const Index k : tight_) {
      HWY_DYNAMIC_DISPATCH(share_fluxes)
      (tile.rows[k], sweep.fluxes[k], box_.bounds[k], noise_, raising[count_], lowering[k],
       raising[k], cells);
      for (double* shares : {lowering[k], raising[k]}) {
        shares[tile.valid.begin - 1] = tile.wraps ? shares[tile.valid.end - 1] : 1;
        shares[tile.valid.end] = tile.wraps ? shares[tile.valid.begin] : 1;
      }
    }
    for (const DomainEnd* end : {tile.left_end, tile.right_end}) {
      if (end != nullptr && end->is_closed) limit_wall(tile, *end, sweep);
    }
    for (const Index k : tight_) {
      HWY_DYNAMIC_DISPATCH(cut_fluxes)
      (tile.rows[k], sweep.fluxes[k], lowering[k], raising[k], {cells.begin, cells.end + 1});
    }
  }

  /// Nothing passes a wall only if all variables keep the same share there. The ghost cell says so.
  void limit_wall(const Tile& tile, const DomainEnd& end, const PendingSweep& sweep) const {
    const Rows shares = shares_.rows(tile);
    const Index face = tile.face(end);
    const Index cell = tile.edge(end);
    double share = 1;
    for (const Index k : tight_) {
      const PendingSweep::Term& flux = sweep.fluxes[k];
      const double excess = flux.totals[face] - flux.low_scale * flux.low[face];
      const bool raises = (excess > 0) == (face == cell);
      if (excess != 0) share = std::min(share, shares[raises ? count_ + k : k][cell]);
    }
    if (share == 1) return;
    const std::vector<Index> limited = std::exchange(tight_, {});
    for (Index k = 0; k < count_; ++k) {
      if (sweep.fluxes[k].totals == nullptr) continue;
      tight_.push_back(k);
      for (double* row : {shares[k], shares[count_ + k]}) {
        if (!std::ranges::binary_search(limited, k)) fill(row, tile.whole_vectors(), 1);
        row[cell + end.outward] = share;
      }
    }
  }

  InvariantBox box_;
  Index count_;
  double noise_ = 0;
  /// For each variable, those of what lowers it and of what raises it; and then the collisions'.
  TileScratch shares_;
  /// The variables of the tile at hand that may need a cut, in order.
  mutable std::vector<Index> tight_;
};

}  // namespace

std::unique_ptr<Limiter> make_box_limiter(const InvariantBox& box) {
  return std::make_unique<BoxLimiter>(box);
}

}  // namespace aprelax
#endif
