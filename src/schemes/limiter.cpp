// Flux-corrected transport (Boris and Book 1973; Zalesak 1979). Each flux becomes
//   F = F_low + share (F_high - F_low),
// where the share is the smaller of those that the two cells beside the face can bear. The terms
// that act within a cell are limited first, in the same way. The admissible set gives the shares.
#include "schemes/limiter.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#define HWY_TARGET_INCLUDE "schemes/limiter.cpp"
#include <hwy/foreach_target.h>

#include "support/pack-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

/// Writes the first-order state, and each face's antidiffusive flux.
HWY_FLATTEN void split_flux(const double* f, PendingUpdate::Term flux, double* base, double* excess,
                            Range cells) {
  for (Index c = cells.begin; c <= cells.end; c += kLanes) {
    if (flux.high == nullptr) {
      store(load(f + c), base + c);
      store(0.0, excess + c);
      continue;
    }
    const Pack low = flux.low_scale * load(flux.low + c);
    store(load(f + c) + (low - flux.low_scale * load(flux.low + c + 1)), base + c);
    store(load(flux.high + c) - low, excess + c);
  }
}

HWY_FLATTEN void add_share(const double* shares, const double* change, double* base, Range cells) {
  for (Index c = cells.begin; c < cells.end; c += kLanes)
    store(mul_add(load(shares + c), load(change + c), load(base + c)), base + c);
}

/// Does the same for the flux that enters a cell, where that differs from the one that leaves.
HWY_FLATTEN void split_entering(const double* f, PendingUpdate::Term entering,
                                const double* low_leaving, double* base, double* excess,
                                Range cells) {
  for (Index c = cells.begin; c <= cells.end; c += kLanes) {
    const Pack low = entering.low_scale * load(entering.low + c);
    store(load(f + c) + (low - entering.low_scale * load(low_leaving + c + 1)), base + c);
    store(load(entering.high + c) - low, excess + c);
  }
}

/// Keeps the smaller of two shares of the term's antidiffusive part.
HWY_FLATTEN void keep_share(const double* one, const double* other, PendingUpdate::Term term,
                            Range cells) {
  for (Index c = cells.begin; c < cells.end; c += kLanes) {
    const Pack share = min(load(other + c), load(one + c));
    const Pack low = term.low != nullptr ? term.low_scale * load(term.low + c) : Pack();
    const Pack high = load(term.high + c);
    store(if_less(share, 1.0, mul_add(share, high - low, low), high), term.high + c);
  }
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aprelax {

void Limiter::begin(const Tile& tile, PendingUpdate& update) const {
  for (Index k = 0; k < count_ && tile.sweeps_taken == 0 && range_of(update, k) != nullptr; ++k) {
    update.ranges[k] = {};
    update.ranges[k].include(tile.rows[k] + tile.valid.begin, tile.valid.size());
  }
}

bool Limiter::limit(Tile& tile, const PendingUpdate& update) const {
  if (set_ && find_shares(tile, update, true)) cut_fluxes(tile, update);
  if (set_ || carried_.is_needed()) tile.shrink(1);
  if (carried_.is_needed()) carried_.limit(tile, update);
  return trouble_.is_clear && !carried_.is_needed();
}

bool Limiter::limit_locally(const Tile& tile, const PendingUpdate& update) const {
  find_shares(tile, update, false);
  return trouble_.is_clear;
}

bool Limiter::find_shares(const Tile& tile, const PendingUpdate& update, bool has_fluxes) const {
  trouble_.variables.clear();
  trouble_.cells.clear();
  set_->find_trouble(tile, update, trouble_);
  bool is_cut = false;
  cuts_locals_ = false;
  for (const Range cells : trouble_.cells) {
    const Rows base = parts_.rows(tile);
    const Rows excess = base.from_row(count_);
    const Rows entering = update.entering.empty() ? excess : base.from_row(3 * count_);
    for (const Index k : trouble_.variables) {
      if (has_fluxes && cells == trouble_.cells.front() && k < groups_) reset_shares(tile, k);
      APRELAX_DISPATCH(split_flux, tile.rows[k], update.fluxes[k], base[k], excess[k], cells);
      if (update.entering.empty()) continue;
      APRELAX_DISPATCH(split_entering, tile.rows[k],
                       update.has_product(k) ? update.entering[k] : update.fluxes[k],
                       update.fluxes[k].low, base[k], entering[k], cells);
    }
    if (set_->limits_local_terms && !update.locals.empty())
      limit_local_terms({tile, update, trouble_.variables, cells, base, base.from_row(2 * count_)});
    if (!has_fluxes) continue;
    is_cut = set_->share_fluxes({tile, update, trouble_.variables, cells, base, entering, excess},
                                left_shares(tile), right_shares(tile)) ||
             is_cut;
  }
  return is_cut;
}

void Limiter::cut_fluxes(const Tile& tile, const PendingUpdate& update) const {
  const Rows left = left_shares(tile);
  const Rows right = right_shares(tile);
  const auto [first, end] = tile.valid;
  const Range faces{tile.whole_vectors().begin, end + 1};
  for (const Index k : trouble_.variables) {
    right[k][first - 1] = tile.wraps ? right[k][end - 1] : 1;
    left[k][end] = tile.wraps ? left[k][first] : 1;
  }
  for (const DomainEnd* wall : {tile.left_end, tile.right_end}) {
    if (wall != nullptr && wall->is_closed) close_wall(tile, update, *wall);
  }
  for (const Index k : trouble_.variables) {
    if (update.fluxes[k].high == nullptr) continue;
    APRELAX_DISPATCH(keep_share, left[k], right[k] - 1, update.fluxes[k], faces);
    if (update.has_product(k))
      APRELAX_DISPATCH(keep_share, left[k], right[k] - 1, update.entering[k], faces);
  }
}

/// Adds the first-order sources to the base state, and then as much of the rest as it bears.
void Limiter::limit_local_terms(const Trial& trial) const {
  const auto [first, end] = trial.cells;
  for (const Index k : trial.variables) {
    low_terms_.clear();
    excess_terms_.clear();
    for (const auto& [j, weight] : trial.update.weights[k]) {
      const PendingUpdate::Term& local = trial.update.locals[j];
      excess_terms_.push_back({weight, local.high + first});
      if (local.low == nullptr) continue;
      low_terms_.push_back({weight * local.low_scale, local.low + first});
      excess_terms_.push_back({-weight * local.low_scale, local.low + first});
    }
    std::fill(trial.change[k] + first, trial.change[k] + end + kMaxLanes, 0.0);
    if (!low_terms_.empty()) update_row(trial.base[k] + first, {}, low_terms_, end - first);
    if (!excess_terms_.empty()) update_row(trial.change[k] + first, {}, excess_terms_, end - first);
  }
  double* shares = shares_.rows(trial.tile)[2 * groups_];
  if (trial.cells == trouble_.cells.front())
    std::fill(shares + trial.tile.whole_vectors().begin, shares + trial.tile.valid.end + kMaxLanes,
              1.0);
  if (set_->share_change(trial, shares) &&
      !all_above(shares + first, std::nextafter(1.0, 0), end - first)) {
    cuts_locals_ = true;
    for (const PendingUpdate::Term& local : trial.update.locals)
      APRELAX_DISPATCH(keep_share, shares, shares, local, trial.cells);
  }
  for (const Index k : trial.variables)
    APRELAX_DISPATCH(add_share, shares, trial.change[k], trial.base[k], trial.cells);
}

/// Nothing passes a wall only if all variables keep the same share there. The ghost cell says so.
void Limiter::close_wall(const Tile& tile, const PendingUpdate& update,
                         const DomainEnd& end) const {
  const Index cell = tile.edge(end);
  const Rows inner = end.outward < 0 ? left_shares(tile) : right_shares(tile);
  const Rows outer = end.outward < 0 ? right_shares(tile) : left_shares(tile);
  double share = 1;
  for (const Index k : trouble_.variables) share = std::min(share, inner[k][cell]);
  if (share == 1) return;
  const std::vector<Index> troubled = std::exchange(trouble_.variables, {});
  for (Index k = 0; k < std::ssize(update.fluxes); ++k) {
    trouble_.variables.push_back(k);
    if (!std::ranges::binary_search(troubled, k)) reset_shares(tile, k);
    outer[k][cell + end.outward] = share;
  }
}

void Limiter::reset_shares(const Tile& tile, Index variable) const {
  const Range cells = tile.whole_vectors();
  for (double* row : {left_shares(tile)[variable], right_shares(tile)[variable]})
    std::fill(row + cells.begin - 1, row + cells.end + kMaxLanes, 1.0);
}

Rows Limiter::left_shares(const Tile& tile) const {
  const Rows rows = shares_.rows(tile);
  return {rows.data, set_->couples_variables ? 0 : rows.stride};
}

Rows Limiter::right_shares(const Tile& tile) const {
  return {shares_.rows(tile)[groups_], left_shares(tile).stride};
}

}  // namespace aprelax
#endif
