#include "schemes/imex_bdf.hpp"

#include <algorithm>
#include <cmath>

#include "schemes/box_limiter.hpp"
#include "schemes/implicit_relaxation.hpp"
#include "schemes/positivity_limiter.hpp"
#include "schemes/transport.hpp"

namespace aprelax {
namespace {

/// A remembered sweep has F and G of each variable that moves, then C of each relaxed field, and
/// then F and G of each source.
Index rows_per_sweep(const ModelTraits& model, const Forcing& forcing) {
  const Index moving = model.variable_count() - std::ranges::count(model.speeds, 0.0);
  return 2 * (moving + std::ssize(forcing.sourced)) + model.collision_count();
}

std::unique_ptr<Limiter> choose_limiter(const Equations& equations) {
  if (!equations.box.keeps_positives) return make_positivity_limiter(equations.model);
  return equations.box.bounds.empty() ? nullptr : make_box_limiter(equations.box);
}

/// The history is a ring in the tile: each sweep overwrites the oldest and moves nothing.
class ImexBdf final : public Scheme {
 public:
  ImexBdf(const StepParameters& p, int order)
      : parameters_(p),
        model_(p.equations.model),
        plan_(p.sweeps),
        count_(model_->variable_count()),
        history_(order - 1),
        sweep_rows_(rows_per_sweep(*model_, p.equations.forcing)),
        shorter_(p.shorter_dt ? std::optional(*p.shorter_dt / p.dt) : std::nullopt),
        steady_weights_(weights_of(plan_->first_steady_sweep())),
        transport_(p.equations, reconstruction_for(order), true),
        // Relaxing the cell average would cap the order at two.
        points_(p.equations, order > 2 ? 2 : 1),
        sources_(p.equations, points_.count()),
        limiter_(choose_limiter(p.equations)),
        keeps_box_(limiter_ && p.equations.box.keeps_positives),
        relax_(p.equations),
        view_(model_),
        changes_(Index{points_.count()} * model_->collision_count()) {
    const std::vector<int>& sourced = p.equations.forcing.sourced;
    pending_.fluxes.resize(count_);
    pending_.locals.resize(model_->collision_count() + sourced.size());
    pending_.weights = local_weights(*model_, sourced);
    pending_.ranges.resize(count_);
  }

  [[nodiscard]] Index place_of(Index row, const Tile& tile) const override {
    if (row < count_) return row;
    const Index turns = tile.sweeps_taken % history_ * (history_ - 1);
    return count_ + (row - count_ + turns * sweep_rows_) % (history_ * sweep_rows_);
  }

  [[nodiscard]] bool step(Tile& tile, Index sweep) const override {
    const double length = shorter_.value_or(plan_->length_of(sweep));
    const MultistepWeights weights = length == 0                           ? MultistepWeights{}
                                     : sweep < plan_->first_steady_sweep() ? weights_of(sweep)
                                                                           : steady_weights_;
    for (Index k = 0; k < count_ && keeps_box_ && tile.sweeps_taken == 0; ++k) {
      pending_.ranges[k] = {};
      pending_.ranges[k].include(tile.rows[k] + tile.valid.begin, tile.valid.size());
    }
    extrapolate(tile, weights, length,
                parameters_.start_time + plan_->start_of(sweep) * parameters_.dt);
    const bool is_clear = limiter_ && limiter_->limit(tile, pending_);
    const bool relaxes = parameters_.equations.relaxes();
    add_explicit_part(tile, is_clear && relaxes);
    if (limiter_ && !is_clear) limiter_->trim(tile, pending_);

    std::optional<bool> healthy;
    if (is_clear) healthy = true;
    if (relaxes) {
      healthy = relax(tile, length == 0 ? INFINITY : weights.source * parameters_.dt);
      if (limiter_) limiter_->trim(tile, pending_);
    }
    if (!healthy) healthy = view_.is_healthy(tile);
    transport_.finish(tile, parameters_.fastest_wave);
    return *healthy;
  }

 private:
  [[nodiscard]] MultistepWeights weights_of(Index sweep) const {
    std::array<double, kLongestHistory + 1> lengths{shorter_.value_or(plan_->length_of(sweep))};
    const int order = plan_->order_of(sweep);
    for (int back = 1; back < order; ++back) lengths[back] = plan_->length_of(sweep - back);
    return imex_bdf_weights(std::span(lengths).first(order));
  }

  /// Works out the pending sweep, in the rows of the oldest one.
  void extrapolate(Tile& tile, const MultistepWeights& weights, double length, double time) const {
    const std::span<const FaceFluxes> fluxes = transport_(tile, time);
    pending_.speeds = transport_.speeds(tile);
    const Rows sources = sources_(tile, time, transport_.caution());
    const Index first = tile.whole_vectors().begin;
    const Index cells = tile.valid.end - first;
    std::array<Rows, kLongestHistory> sweeps;
    for (int j = 0; j < history_; ++j)
      sweeps[j] = tile.rows.from_row(place_of(count_ + j * sweep_rows_, tile)).from_cell(first);
    Index row = 0;
    const auto next_history = [&] {
      History history{.length = history_};
      for (int j = 0; j < history_; ++j) history.rows[j] = sweeps[j][row];
      ++row;
      return history;
    };
    const auto sum = [&](const double* high, const double* low, double scale, Index count) {
      const History now = next_history();
      const History totals = next_history();
      return PendingSweep::Term{
          totals.oldest() - first, low, scale * length,
          sum_fluxes(high != nullptr ? high + first : nullptr, scale, low + first, scale * length,
                     now, totals, weights, count)};
    };
    const double mesh_ratio = parameters_.dt / parameters_.equations.grid.dx();
    for (Index k = 0; k < count_; ++k) {
      if (fluxes[k].low != nullptr)
        pending_.fluxes[k] =
            sum(fluxes[k].high, fluxes[k].low, fluxes[k].scale * mesh_ratio, cells + 1);
    }
    const Index relaxed = model_->collision_count();
    for (Index j = 0; j < relaxed; ++j) {
      const History collisions = next_history();
      pending_.locals[j] = {.totals = collisions.oldest() - first,
                            .largest_excess = sum_collisions(collisions, weights, cells)};
    }
    for (Index j = relaxed; j < std::ssize(pending_.locals); ++j)
      pending_.locals[j] = sum(sources[j - relaxed], sources[j - relaxed], parameters_.dt, cells);
  }

  [[nodiscard]] Extrema* range_of(Index variable) const {
    return keeps_box_ ? &pending_.ranges[variable] : nullptr;
  }

  /// With `leaves_ranges`, the relaxation is to find those of the variables that it changes.
  void add_explicit_part(const Tile& tile, bool leaves_ranges) const {
    const Range cells = tile.whole_vectors();
    for (Index k = 0; k < count_; ++k) {
      terms_.clear();
      bool is_relaxed = false;
      for (const auto& [j, weight] : pending_.weights[k]) {
        terms_.push_back({weight, pending_.locals[j].totals + cells.begin});
        is_relaxed = is_relaxed || j < model_->collision_count();
      }
      const double* totals = pending_.fluxes[k].totals;
      add_sweep(tile.rows[k] + cells.begin, {1, totals != nullptr ? totals + cells.begin : nullptr},
                terms_, cells.size(), leaves_ranges && is_relaxed ? nullptr : range_of(k));
    }
  }

  /// The implicit part: the mean of the changes at a cell's points.
  [[nodiscard]] std::optional<bool> relax(Tile& tile, double length) const {
    const Index relaxed = model_->collision_count();
    const Range cells = points_.count() > 1 ? tile.begin_stencil(1) : tile.whole_vectors();
    const std::array<Rows, 2> states = points_.states(tile, transport_.caution());
    const Rows changes = changes_.rows(tile);
    std::optional<bool> healthy;
    for (int n = 0; n < points_.count(); ++n) {
      const double* eps = parameters_.equations.forcing.local_eps ? points_.eps(tile)[n] : nullptr;
      const auto own = relax_(tile, states[n], eps, length, changes.from_row(n * relaxed));
      if (own) healthy = *own && healthy.value_or(true);
    }
    const auto add_mean = [&](Index j, double weight) {
      for (int n = 0; n < points_.count(); ++n)
        terms_.push_back({weight / points_.count(), changes[n * relaxed + j] + cells.begin});
    };
    for (Index k = 0; k < count_; ++k) {
      terms_.clear();
      for (const auto& [j, weight] : pending_.weights[k]) {
        if (j < relaxed) add_mean(j, weight);
      }
      if (!terms_.empty())
        add_sweep(tile.rows[k] + cells.begin, {}, terms_, cells.size(), range_of(k));
    }
    for (Index j = 0; j < relaxed; ++j) {
      terms_.clear();
      add_mean(j, 1);
      add_sweep(pending_.locals[j].totals + cells.begin, {}, terms_, cells.size());
    }
    return healthy;
  }

  StepParameters parameters_;
  ModelPtr model_;
  std::shared_ptr<const SweepPlan> plan_;
  Index count_;
  int history_;
  Index sweep_rows_;
  /// For a snapshot: the length of its sweep, in units of dt.
  std::optional<double> shorter_;
  MultistepWeights steady_weights_;
  Transport transport_;
  CellPoints points_;
  Sources sources_;
  std::unique_ptr<Limiter> limiter_;
  bool keeps_box_;
  ImplicitRelaxation relax_;
  FieldView view_;
  TileScratch changes_;
  /// Of the tile at hand.
  mutable PendingSweep pending_;
  mutable std::vector<ScaledRow> terms_;
};

}  // namespace

std::unique_ptr<Scheme> make_imex_bdf(const StepParameters& parameters, int order) {
  return std::make_unique<ImexBdf>(parameters, order);
}

Index imex_bdf_rows(const ModelTraits& model, const Forcing& forcing, int order) {
  return model.variable_count() + (order - 1) * rows_per_sweep(model, forcing);
}

}  // namespace aprelax
