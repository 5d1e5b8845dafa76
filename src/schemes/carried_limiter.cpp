// Flux-corrected transport of a ratio y = s / rho (Larrouturou 1991; Schaer and Smolarkiewicz
// 1996). With the antidiffusive flux A of the carrier, and y after a step of first order,
//   F_s = F_low + A y_upwind + share x rest.
// Without the rest, each new y is a mean of old ones. The shares are Zalesak's (Zalesak 1979).
#include "schemes/carried_limiter.hpp"

#include <cmath>

namespace aprelax {
namespace {

/// A ratio may pass its range by this share, or else a uniform one would cut by its rounding.
constexpr double kRatioRounding = 1e-13;
/// A cell uses only this share of its room, so that rounding takes no field below 0.
constexpr double kUsedRatioRoom = 31.0 / 32;

/// The sets of rows are the fields, the work, and then the two fluxes of each field.
enum CarriedSet { kOwnFields, kCarriedWork, kFirstFlux };
enum CarriedRow { kRatio, kRaising, kLowering, kRowsPerCarried };

/// Gives the terms of one carried field in a loop. A shift names a cell, or its left face.
class CarriedTerms {
 public:
  CarriedTerms(Stencil& loop, const Carried& carried, Index n)
      : loop_(loop), n_(n), own_{{carried.field, 1}}, carrier_(sparse({carried.carrier})[0]) {}

  [[nodiscard]] Traced work(CarriedRow row, Index shift) const {
    return loop_.read(kCarriedWork, n_ * kRowsPerCarried + row, shift);
  }
  /// These give the field and its carrier: now, and after a step of first order.
  [[nodiscard]] std::array<Traced, 2> now() const { return {value(own_), value(carrier_)}; }
  [[nodiscard]] std::array<Traced, 2> base() const {
    return {value(own_) + (low(own_, 0) - low(own_, 1)),
            value(carrier_) + (low(carrier_, 0) - low(carrier_, 1))};
  }
  [[nodiscard]] Traced excess(Index shift) const {
    return high(carrier_, shift) - low(carrier_, shift);
  }
  [[nodiscard]] Traced carried_along(Index shift) const {
    return excess(shift) *
           if_less(0.0, excess(shift), work(kRatio, shift - 1), work(kRatio, shift));
  }
  [[nodiscard]] Traced safe_flux(Index shift) const {
    return low(own_, shift) + carried_along(shift);
  }
  [[nodiscard]] Traced flux(Index shift) const { return high(own_, shift); }
  [[nodiscard]] Traced rest(Index shift) const { return flux(shift) - safe_flux(shift); }
  [[nodiscard]] Traced share() const {
    return if_less(0.0, rest(0), lesser(work(kLowering, -1), work(kRaising, 0)),
                   lesser(work(kRaising, -1), work(kLowering, 0)));
  }

 private:
  using Sum = std::vector<std::pair<int, double>>;

  template <class Term>
  static Traced sum_of(const Sum& sum, Term term) {
    Traced total;
    for (const auto& [k, weight] : sum) total = total + weight * term(k);
    return total;
  }
  [[nodiscard]] Traced value(const Sum& sum) const {
    return sum_of(sum, [&](int k) { return loop_.read(kOwnFields, k); });
  }
  [[nodiscard]] Traced high(const Sum& sum, Index shift) const {
    return sum_of(sum, [&](int k) { return loop_.read(kFirstFlux + 2 * k, 0, shift); });
  }
  [[nodiscard]] Traced low(const Sum& sum, Index shift) const {
    return loop_.number() *
           sum_of(sum, [&](int k) { return loop_.read(kFirstFlux + 2 * k + 1, 0, shift); });
  }

  Stencil& loop_;
  Index n_;
  Sum own_;
  Sum carrier_;
};

/// An empty cell takes a ratio from within the range.
Traced ratio_of(const std::array<Traced, 2>& pair, Extrema range) {
  return if_less(0.0, pair[1], pair[0] / pair[1], range.min);
}

}  // namespace

CarriedLimiter::CarriedLimiter(const Equations& equations) {
  for (std::size_t n = 0; n < equations.ratios.size(); ++n) {
    if (!std::isfinite(equations.ratios[n].max - equations.ratios[n].min)) continue;
    carried_.push_back(equations.model->carried[n]);
    ranges_.push_back(equations.ratios[n]);
  }
  work_ = Scratch(kRowsPerCarried * std::ssize(carried_));
  for (Index n = 0; n < std::ssize(carried_); ++n) {
    write_ratios(n);
    write_shares(n);
    write_flux(n);
  }
}

void CarriedLimiter::write_ratios(Index n) {
  ratios_.write(kCarriedWork, n * kRowsPerCarried + kRatio,
                ratio_of(CarriedTerms(ratios_, carried_[n], n).base(), ranges_[n]));
}

void CarriedLimiter::write_shares(Index n) {
  const CarriedTerms terms(shares_, carried_[n], n);
  const auto [low, high] = ranges_[n];
  // Reactions and sources may take a ratio out of its range. Transport then takes it no further.
  Traced least = low - kRatioRounding * std::abs(low);
  Traced most = high + kRatioRounding * std::abs(high);
  for (const Traced& ratio : {ratio_of(terms.now(), ranges_[n]), terms.work(kRatio, -1),
                              terms.work(kRatio, 0), terms.work(kRatio, 1)}) {
    least = lesser(ratio, least);
    most = greater(ratio, most);
  }
  const Traced field = terms.base()[0] + (terms.carried_along(0) - terms.carried_along(1));
  const Traced carrier = terms.base()[1] + (terms.excess(0) - terms.excess(1));
  const auto share = [](Traced room, Traced wanted) {
    const Traced allowed = kUsedRatioRoom * greater(room, 0.0);
    return if_less(allowed, wanted, allowed / wanted, 1.0);
  };
  shares_.write(
      kCarriedWork, n * kRowsPerCarried + kRaising,
      share(most * carrier - field, greater(terms.rest(0), 0.0) - lesser(terms.rest(1), 0.0)));
  shares_.write(
      kCarriedWork, n * kRowsPerCarried + kLowering,
      share(field - least * carrier, greater(terms.rest(1), 0.0) - lesser(terms.rest(0), 0.0)));
}

void CarriedLimiter::write_flux(Index n) {
  const Carried& own = carried_[n];
  const CarriedTerms terms(fluxes_, own, n);
  Traced share = terms.share();
  // The parts of a carrier keep one share, and so its flux stays as it is.
  for (Index other = 0; other < std::ssize(carried_) && own.carrier[own.field] != 0; ++other) {
    if (own.carrier[carried_[other].field] != 0)
      share = lesser(share, CarriedTerms(fluxes_, carried_[other], other).share());
  }
  fluxes_.write(kFirstFlux + 2 * own.field, 0,
                if_less(share, 1.0, terms.safe_flux(0) + share * terms.rest(0), terms.flux(0)));
}

void CarriedLimiter::limit(Tile& tile, const PendingUpdate& update) const {
  const Rows work = work_.rows(tile);
  sets_ = {tile.rows, work};
  for (const PendingUpdate::Term& flux : update.fluxes)
    sets_.insert(sets_.end(), {single_row(flux.high), single_row(flux.low)});
  const double scale = update.fluxes[0].low_scale;
  // Beyond an end there is no step, so the edge cell's values serve.
  Tile view = tile.with(work);
  view.variables = kRowsPerCarried * std::ssize(carried_);
  const auto fill_ghosts = [&] {
    if (tile.wraps) view.wrap_around(1);
    tile.for_each_end([&](const DomainEnd& end) { view.fill_ghosts({.outward = end.outward}, 1); });
  };
  ratios_.run(sets_, {tile.valid.begin - 1, tile.valid.end + 1}, scale);
  fill_ghosts();
  shares_.run(sets_, tile.valid, scale);
  fill_ghosts();
  tile.shrink(1);
  fluxes_.run(sets_, {tile.valid.begin, tile.valid.end + 1}, scale);
}

}  // namespace aprelax
