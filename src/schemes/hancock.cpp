// A one-step scheme of second order. The fluxes and the explicit sources are taken at the middle of
// the step (van Leer 1984), from states that have relaxed up to then. They give the
// change D. With relax(U, h) for backward Euler over h, Radau's quadrature takes the relaxation at
// a third of the step and at its end (Liotta, Romano and Russo 2000):
//   Z = U + D / 3,    U_new = relax(U + D + 9/4 (relax(Z, dt / 3) - Z), dt / 4)
#include "schemes/hancock.hpp"

#include <algorithm>
#include <utility>

#include "schemes/implicit_stage.hpp"
#include "schemes/limiter.hpp"

#define HWY_TARGET_INCLUDE "schemes/hancock.cpp"
#include <hwy/foreach_target.h>

#include "support/pack-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

/// Writes what passes in a step of this `length`, and returns its largest antidiffusive part.
template <bool kHasOffset>
HWY_FLATTEN double weigh_row(FaceFluxes term, double length, double* out, Range cells) {
  const Pack scale = term.scale * length;

  Pack largest;
  APRELAX_UNROLL_TWICE
  for (Index c = cells.begin; c < cells.end; c += kLanes) {
    Pack value = load(term.high + c);
    if constexpr (kHasOffset) value = mul_add(term.weight, value, load(term.offset + c));
    value = scale * value;
    store(value, out + c);
    largest = max(abs(neg_mul_add(scale, load(term.low + c), value)), largest);
  }
  return largest_lane(largest);
}

double weigh_term(const FaceFluxes& term, double length, double* out, Range cells) {
  return (term.offset != nullptr ? weigh_row<true> : weigh_row<false>)(term, length, out, cells);
}

/// Adds the flux's change to f, and returns the new range. `third` gets f with a third of it.
HWY_FLATTEN Extrema transport_with_third(double* f, const double* flux, double* third,
                                         Range cells) {
  Pack low = HUGE_VAL;
  Pack high = -HUGE_VAL;
  APRELAX_UNROLL_TWICE
  for (Index c = cells.begin; c < cells.end; c += kLanes) {
    const Pack before = load_once(f + c);
    const Pack change = load(flux + c) - load(flux + c + 1);
    const Pack after = before + change;
    store(after, f + c);
    store(mul_add(1.0 / 3, change, before), third + c);
    low = min(after, low);
    high = max(after, high);
  }
  return {-largest_lane(-low), largest_lane(high)};
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aprelax {
namespace {

/// Radau's quadrature gives the end of the step this weight, and the first third the rest.
constexpr double kWeightOfEnd = 0.25;
constexpr double kThirdsOfRest = 3 * (1 - kWeightOfEnd);

/// Limited waves keep their speeds in range beside all but the steepest jumps.
constexpr double kOneStepSteepRatio = 4;
/// With this slack, a contact of ratio 10 wins back all that a step of first order has smeared.
constexpr double kOneStepSlack = 0.2;

class Hancock final : public Scheme {
 public:
  explicit Hancock(const Equations& equations)
      : equations_(equations),
        relaxation_(implicit_part(*equations.model, equations.forcing)),
        count_(equations.model->variable_count()),
        sourced_(std::ssize(equations.forcing.sourced)),
        stage_(equations, request()),
        first_sources_(equations, 1),
        middle_sources_(equations, 1),
        implicit_(equations, 1),
        limiter_(equations) {
    explicit_.fluxes.resize(count_);
    explicit_.entering.resize(equations.model->has_products() ? count_ : 0);
    explicit_.locals.resize(sourced_);
    explicit_.ranges.resize(count_);
    explicit_.weights = first_sources_.weights();
    explicit_.steep_ratio = kOneStepSteepRatio;
    explicit_.speed_slack = kOneStepSlack;
    relaxing_.fluxes.resize(count_);
    relaxing_.locals.resize(relaxation_.change_count);
    relaxing_.weights = relaxation_.weights;
    for (auto& row : relaxing_.weights) {
      for (auto& [column, weight] : row) weight *= kThirdsOfRest;
    }
  }

  [[nodiscard]] bool step(Tile& tile, const Step& step) const override {
    limiter_.begin(tile, explicit_);
    // A sweep of no length only relaxes the data.
    if (step.dt == 0) return !implicit_.is_needed() || relax(tile, step, step.jump, nullptr);
    find_explicit_part(tile, step);
    const bool is_clear = limiter_.limit(tile, explicit_);
    tile.show_fluxes([&](Index k) {
      return ScaledRow{equations_.grid.dx() / step.dt, explicit_.fluxes[k].high};
    });
    const Tile third = tile.with(thirds_.rows(tile));
    add_explicit_part(tile, third.rows);
    if (!is_clear) limiter_.trim(tile, explicit_);
    if (!is_clear && implicit_.is_needed()) limiter_.trim(third, explicit_);
    const bool is_admissible = implicit_.is_needed() ? take_implicit_part(tile, third, step)
                                                     : is_clear || stage_.is_admissible(tile);
    equations_.model->transport->finish(tile, step.fastest_wave);
    return is_admissible;
  }

 private:
  [[nodiscard]] FluxRequest request() const {
    const Forcing& forcing = equations_.forcing;
    FluxRequest wanted{.reconstruction = Reconstruction::hancock};
    if (equations_.relaxes() || relaxation_.includes_source || sourced_ > 0 || forcing.inflow[0] ||
        forcing.inflow[1] || equations_.inflections.caution != Caution::none)
      wanted.complete = [this](Tile& states, double share, double weight) {
        complete(states, share, weight);
      };
    return wanted;
  }

  void find_explicit_part(Tile& tile, const Step& step) const {
    const Moment middle = step.moment(step.time + step.dt / 2);
    const double mesh_ratio = step.dt / equations_.grid.dx();
    now_ = {&step, tile.rows, {}};
    const auto [fluxes, speeds, entering] = stage_(tile, middle, mesh_ratio);
    explicit_.speeds = speeds;
    explicit_.x = relaxing_.x = stage_.centres().x(tile);
    const Rows rows = terms_.rows(tile);
    const Range cells = tile.whole_vectors();
    const auto weighed = [&](const FaceFluxes& term, double length, double* out, Index end) {
      if (term.weighed != nullptr)
        return PendingUpdate::Term{term.weighed, term.low, length, HUGE_VAL};
      return PendingUpdate::Term{
          out, term.low, term.scale * length,
          APRELAX_DISPATCH(weigh_term, term, length, out, {cells.begin, end})};
    };
    for (Index k = 0; k < count_; ++k) {
      if (fluxes[k].low != nullptr)
        explicit_.fluxes[k] = weighed(fluxes[k], mesh_ratio, rows[k], cells.end + 1);
    }
    for (std::size_t j = 0; j < entering.size(); ++j)
      explicit_.entering[equations_.model->transport->product_fields[j]] =
          weighed(entering[j], mesh_ratio, nullptr, 0);
    const Rows sources = middle_sources_(tile.with(thirds_.rows(tile)), middle, nullptr);
    for (Index j = 0; j < sourced_; ++j)
      explicit_.locals[j] =
          weighed({sources[j], now_.sources[j], 1}, step.dt, rows[count_ + j], cells.end);
  }

  /// Adds a share of the step of the sources and the relaxation to states that the transport has
  /// predicted.
  void complete(Tile& states, double share, double weight) const {
    if (sourced_ == 0 && !implicit_.is_needed()) return;
    const Step& step = *now_.step;
    const double length = share * step.dt;
    const auto [first, end] = states.whole_vectors();
    const bool is_first = now_.sources.data == nullptr;
    if (is_first)
      now_.sources = first_sources_(states.with(now_.start), step.moment(step.time), nullptr);
    for (Index k = 0; k < count_ && sourced_ > 0; ++k) {
      list_.clear();
      for (const auto& [j, factor] : explicit_.weights[k])
        list_.push_back({factor * length, now_.sources[j] + first});
      if (!list_.empty()) update_row(states.rows[k] + first, {}, list_, end - first);
    }
    // Half a step of limited slopes leaves no box.
    if (sourced_ > 0 || !equations_.admissible || equations_.admissible->couples_variables)
      stage_.positives().replace_inadmissible(stage_.centres().states(states),
                                              now_.start.from_cell(first));
    if (implicit_.is_needed()) {
      implicit_.solve(states, step, length, step.time + length);
      implicit_.apply(states);
    }
    // The sources will need the state at the middle of the step.
    for (Index k = 0; k < count_ && sourced_ > 0; ++k) {
      double* mean = thirds_.rows(states)[k] + first;
      const double* start = now_.start[k] + first;
      if (is_first) std::copy_n(start, round_up(end - first, kMaxLanes), mean);
      const std::array<ScaledRow, 2> change{{{weight, states.rows[k] + first}, {-weight, start}}};
      update_row(mean, {}, change, end - first);
    }
  }

  void add_explicit_part(const Tile& tile, Rows thirds) const {
    const Range cells = tile.whole_vectors();
    const Index first = cells.begin;
    for (Index k = 0; k < count_; ++k) {
      const double* flux = explicit_.fluxes[k].high;
      Extrema* range = limiter_.range_of(explicit_, k);
      double* f = tile.rows[k];
      list_locals(explicit_, k, first);
      if (explicit_.has_product(k))
        list_both_fluxes(explicit_.entering[k].high + first, std::exchange(flux, nullptr) + first,
                         1, list_);
      if (!implicit_.is_needed()) {
        update_row(f + first, {1, flux != nullptr ? flux + first : nullptr}, list_, cells.size(),
                   range);
        continue;
      }
      if (flux != nullptr) {
        explicit_.ranges[k] = APRELAX_DISPATCH(transport_with_third, f, flux, thirds[k], cells);
      } else {
        std::copy_n(f + first, round_up(cells.size(), kMaxLanes), thirds[k] + first);
      }
      if (list_.empty()) continue;
      update_row(f + first, {}, list_, cells.size(), range);
      for (ScaledRow& term : list_) term.weight /= 3;
      update_row(thirds[k] + first, {}, list_, cells.size());
    }
  }

  bool take_implicit_part(Tile& tile, Tile third, const Step& step) const {
    // A cell that a pulse hits takes neither stage, and follows its path through the step.
    const Rows abrupt = middle_sources_.abrupt(tile);
    implicit_.solve(third, step, step.dt / 3, step.time + step.dt / 3, nullptr, abrupt.data);
    double* kept = add_third(tile);
    bool is_admissible = relax(tile, step, kWeightOfEnd * step.dt, abrupt.data);
    if (kept != nullptr && implicit_.needs_make_up()) {
      for (Index c = tile.valid.begin; c < tile.valid.end && abrupt.data != nullptr; ++c)
        kept[c] = std::max(kept[c], abrupt[0][c]);
      is_admissible = relax(tile, step, (1 - kWeightOfEnd) * step.dt, kept);
    }
    return abrupt.data != nullptr ? relax(tile, step.following(), step.dt, abrupt[1])
                                  : is_admissible;
  }

  /// Adds the change of the first stage, which overshoots where it is stiff. Returns the share of
  /// it that each cell could bear, or null if all bore all.
  double* add_third(const Tile& tile) const {
    const auto [first, end] = tile.whole_vectors();
    const bool is_limited = limiter_.limits_local_terms();
    for (Index j = 0; j < relaxation_.change_count; ++j) {
      double* change = implicit_.changes(tile)[j];
      Extrema range;
      if (is_limited) range.include(change + tile.valid.begin, tile.valid.size());
      relaxing_.locals[j] = {.high = change, .largest_excess = range.magnitude()};
    }
    std::swap(explicit_.ranges, relaxing_.ranges);
    const bool needs_trimming = is_limited && !limiter_.limit_locally(tile, relaxing_);
    std::swap(explicit_.ranges, relaxing_.ranges);
    for (Index k = 0; k < count_; ++k) {
      list_locals(relaxing_, k, first);
      if (!list_.empty())
        update_row(tile.rows[k] + first, {}, list_, end - first,
                   needs_trimming ? limiter_.range_of(explicit_, k) : nullptr);
    }
    if (needs_trimming) limiter_.trim(tile, explicit_);
    return is_limited ? limiter_.local_shares(tile) : nullptr;
  }

  bool relax(Tile& tile, const Step& step, double length, const double* done) const {
    const PositivityVerdict verdict =
        implicit_.solve(tile, step, length, step.time + step.dt, nullptr, done);
    implicit_.apply(tile, limiter_.range_of(explicit_, 0));
    limiter_.trim(tile, explicit_);
    return implicit_.admits(tile, stage_, verdict);
  }

  void list_locals(const PendingUpdate& update, Index variable, Index first) const {
    list_.clear();
    for (const auto& [j, weight] : update.weights[variable])
      list_.push_back({weight, update.locals[j].high + first});
  }

  Equations equations_;
  const Relaxation& relaxation_;
  Index count_;
  Index sourced_;
  FluxStage stage_;
  Sources first_sources_;
  Sources middle_sources_;
  ImplicitStage implicit_;
  Limiter limiter_;
  /// These rows hold the fluxes and the sources of the step.
  Scratch terms_{count_ + sourced_};
  /// These hold the state at the middle of the step, and later Z.
  Scratch thirds_{count_};

  /// Holds what `complete` needs of the step that is being taken.
  mutable struct {
    const Step* step = nullptr;
    Rows start;
    Rows sources;
  } now_;
  mutable PendingUpdate explicit_;
  mutable PendingUpdate relaxing_;
  mutable std::vector<ScaledRow> list_;
};

}  // namespace

std::unique_ptr<Scheme> make_hancock(const Equations& equations, std::optional<double> /*beta*/) {
  return std::make_unique<Hancock>(equations);
}

}  // namespace aprelax
#endif
