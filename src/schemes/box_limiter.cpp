#include "schemes/box_limiter.hpp"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/box_limiter.cpp"
#include <hwy/foreach_target.h>

#include "support/pack-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

/// One variable on its way through the limiter.
struct BoxRow {
  const double* f;
  /// The upwind cell of each face.
  const double* upwind;
  PendingSweep pending;
  Extrema bounds;
  double noise;

  BoxRow(const double* values, const PendingSweep& sweep, Extrema box, double rounding)
      : f(values),
        upwind(sweep.courant > 0 ? values - 1 : values),
        pending(sweep),
        bounds(box),
        noise(rounding) {}

  [[nodiscard]] Pack low_flux(Index face) const { return pending.courant * load(upwind + face); }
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

/// Lowers `shares` to what this variable allows of the collisions' `change`.
HWY_FLATTEN void share_collisions(const double* f, const PendingSweep& pending, Extrema bounds,
                                  double noise, const double* change, double* shares, Range cells) {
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
HWY_FLATTEN void share_fluxes(const double* f, const PendingSweep& pending, Extrema bounds,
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

HWY_FLATTEN void cut_fluxes(const double* f, const PendingSweep& pending, const double* lowering,
                            const double* raising, Range faces) {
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
#include "schemes/history.hpp"

namespace aprelax {

HWY_EXPORT(share_collisions);
HWY_EXPORT(scale_row);
HWY_EXPORT(share_fluxes);
HWY_EXPORT(cut_fluxes);
HWY_EXPORT(trim_row);

BoxLimiter::BoxLimiter(ModelPtr model, InvariantBox box)
    : model_(std::move(model)), box_(std::move(box)) {
  for (const Extrema& bounds : box_.bounds) {
    for (const double bound : {bounds.min, bounds.max}) {
      if (std::isfinite(bound)) noise_ = std::max(noise_, 4e-15 * std::abs(bound));
    }
  }
}

/// True only if `limit` would change nothing, so the size of a tile has no effect on results.
bool BoxLimiter::has_room(const Tile& tile, std::span<const PendingSweep> pending,
                          std::span<const double> largest_collisions) const {
  const int conserved = model_->conserved_count();
  for (int k = 0; k < std::ssize(box_.bounds); ++k) {
    double wanted = 2 * pending[k].largest_excess;
    for (int j = 0; j < std::ssize(largest_collisions); ++j)
      wanted += std::abs(model_->to_characteristic[k][conserved + j]) * largest_collisions[j];
    const auto [low, high] = pending[k].range;
    const double left = tile.rows[k][tile.valid.begin - 1];
    const double right = tile.rows[k][tile.valid.end];
    const Extrema range{std::min({low, left, right}), std::max({high, left, right})};
    const double room = std::min(range.min - box_.bounds[k].min, box_.bounds[k].max - range.max);
    const double rounding = 1e-15 * std::max(-range.min, range.max);
    if (!(wanted <= 0.9 * std::max(room - rounding, 0.0) + 0.7 * noise_)) return false;
  }
  return true;
}

void BoxLimiter::limit(Tile& tile, std::span<const PendingSweep> pending, Rows collisions,
                       std::span<const double> largest_collisions, Rows work) const {
  const Range cells = tile.whole_vectors();
  if (has_room(tile, pending, largest_collisions)) return tile.shrink(1);

  // Per variable, the shares that lower it and those that raise it; and then the collisions'.
  const Index count = model_->field_count();
  const Rows lowering = work;
  const Rows raising = work.from_row(count);
  double* kept = work[2 * count];
  std::fill(kept + cells.begin, kept + cells.end + kMaxLanes, 1.0);
  for (Index k = 0; k < count; ++k) {
    std::fill(lowering[k] + cells.begin, lowering[k] + cells.end + kMaxLanes, 0.0);
    for (Index j = 0; j < std::ssize(largest_collisions); ++j) {
      const ScaledRow term{model_->to_characteristic[k][model_->conserved_count() + j],
                           collisions[j] + cells.begin};
      if (term.weight != 0) add_sweep(lowering[k] + cells.begin, nullptr, {&term, 1}, cells.size());
    }
    HWY_DYNAMIC_DISPATCH(share_collisions)
    (tile.rows[k], pending[k], box_.bounds[k], noise_, lowering[k], kept, cells);
  }
  for (Index j = 0; j < std::ssize(largest_collisions); ++j)
    HWY_DYNAMIC_DISPATCH(scale_row)(collisions[j], kept, cells);

  for (Index k = 0; k < count; ++k) {
    if (pending[k].totals == nullptr) continue;
    HWY_DYNAMIC_DISPATCH(share_fluxes)
    (tile.rows[k], pending[k], box_.bounds[k], noise_, kept, lowering[k], raising[k], cells);
    for (double* shares : {lowering[k], raising[k]}) {
      shares[tile.valid.begin - 1] = tile.wraps ? shares[tile.valid.end - 1] : 1;
      shares[tile.valid.end] = tile.wraps ? shares[tile.valid.begin] : 1;
    }
  }
  if (tile.left_end != nullptr && tile.left_end->kind == Boundary::wall)
    limit_wall(tile.valid.begin, tile.valid.begin, tile, pending, work);
  if (tile.right_end != nullptr && tile.right_end->kind == Boundary::wall)
    limit_wall(tile.valid.end, tile.valid.end - 1, tile, pending, work);
  for (Index k = 0; k < count; ++k) {
    if (pending[k].totals == nullptr) continue;
    HWY_DYNAMIC_DISPATCH(cut_fluxes)
    (tile.rows[k], pending[k], lowering[k], raising[k], {cells.begin, cells.end + 1});
  }
  tile.shrink(1);
}

/// Nothing passes a wall only if all variables keep the same share there. The ghost cell says so.
void BoxLimiter::limit_wall(Index face, Index cell, const Tile& tile,
                            std::span<const PendingSweep> pending, Rows shares) const {
  const Index count = model_->field_count();
  double share = 1;
  for (Index k = 0; k < count; ++k) {
    if (pending[k].totals == nullptr) continue;
    const double upwind = tile.rows[k][pending[k].courant > 0 ? face - 1 : face];
    const double excess = pending[k].totals[face] - pending[k].courant * upwind;
    const bool raises = (excess > 0) == (face == cell);
    if (excess != 0) share = std::min(share, shares[raises ? count + k : k][cell]);
  }
  for (Index row = 0; row < 2 * count; ++row) shares[row][face == cell ? cell - 1 : face] = share;
}

void BoxLimiter::trim(Rows f, std::span<const PendingSweep> done, Index cells) const {
  for (Index k = 0; k < std::ssize(box_.bounds); ++k) {
    const Extrema bounds = box_.bounds[k];
    if (bounds.min <= done[k].range.min && done[k].range.max <= bounds.max) continue;
    HWY_DYNAMIC_DISPATCH(trim_row)(f[k], bounds, 1e-13 * box_.scale, cells);
  }
}

}  // namespace aprelax
#endif
