#include "schemes/imex_bdf.hpp"

#include <algorithm>
#include <cmath>

#include "schemes/box_limiter.hpp"
#include "schemes/entropy_guard.hpp"
#include "schemes/history.hpp"
#include "schemes/implicit_relaxation.hpp"
#include "schemes/reconstruction.hpp"

namespace aprelax {
namespace {

Index moving_count(const ModelTraits& model) {
  return model.field_count() - std::ranges::count(model.speeds, 0.0);
}

/// A remembered sweep has F and G of each variable that moves, and then C of each relaxed field.
Index rows_per_sweep(const ModelTraits& model) {
  return 2 * moving_count(model) + model.relaxed_count;
}

/// The history is a ring in the tile: each sweep overwrites the oldest and moves nothing.
class ImexBdf final : public Scheme {
 public:
  ImexBdf(const StepParameters& p, int order)
      : model_(p.model),
        plan_(p.sweeps),
        relax_(p.model),
        guard_(*p.model, p.inflections, p.grid.cells),
        limiter_(p.model, p.box),
        is_bounded_(!p.box.bounds.empty()),
        count_(model_->field_count()),
        history_(order - 1),
        sweep_rows_(rows_per_sweep(*model_)),
        mesh_ratio_(p.dt / p.grid.dx()),
        stiffness_(p.dt / p.eps),
        shorter_(p.shorter_dt ? std::optional(*p.shorter_dt / p.dt) : std::nullopt),
        steady_weights_(weights_of(plan_->first_steady_sweep())),
        pending_(count_),
        largest_collisions_(stiffness_ != 0 ? model_->relaxed_count : 0) {}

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
    const Layout rows = layout_of(tile);
    const double* caution = transport(tile, rows, weights, length);
    Range cells = tile.whole_vectors();
    for (Index j = 0; j < std::ssize(largest_collisions_); ++j) {
      largest_collisions_[j] = sum_collisions(
          history_of(rows, sweep_rows_ - model_->relaxed_count + j, cells), weights, cells.size());
    }
    if (is_bounded_)
      limiter_.limit(tile, pending_, rows.collisions, largest_collisions_, rows.work);

    cells = tile.whole_vectors();
    add_to_variables(tile, true, {&rows.collisions, 1});
    limiter_.trim(tile.rows.from_cell(cells.begin), pending_, cells.size());
    const bool healthy =
        stiffness_ == 0
            ? model_->relax(tile.rows.from_cell(cells.begin), cells.size(), {})
            : relax(tile, rows, caution, length == 0 ? INFINITY : weights.source * stiffness_);
    limiter_.trim(tile.rows.from_cell(cells.begin), pending_, cells.size());
    return healthy;
  }

 private:
  struct Layout {
    /// The remembered sweeps, the latest first.
    std::array<Rows, kLongestHistory> sweeps;
    /// Those of the oldest, which this sweep's replace.
    Rows collisions;
    /// Two rows for the entropy guard, and then the others' room.
    Rows guard;
    Rows work;
  };

  [[nodiscard]] bool is_high_order() const { return history_ > 1; }

  [[nodiscard]] MultistepWeights weights_of(Index sweep) const {
    std::array<double, kLongestHistory + 1> lengths{shorter_.value_or(plan_->length_of(sweep))};
    const int order = plan_->order_of(sweep);
    for (int back = 1; back < order; ++back) lengths[back] = plan_->length_of(sweep - back);
    return imex_bdf_weights(std::span(lengths).first(order));
  }

  [[nodiscard]] Layout layout_of(const Tile& tile) const {
    Layout rows;
    for (int j = 0; j < history_; ++j)
      rows.sweeps[j] = tile.rows.from_row(place_of(count_ + j * sweep_rows_, tile));
    rows.collisions = rows.sweeps[history_ - 1].from_row(sweep_rows_ - model_->relaxed_count);
    rows.guard = tile.rows.from_row(count_ + history_ * sweep_rows_);
    rows.work = rows.guard.from_row(2);
    return rows;
  }

  [[nodiscard]] History history_of(const Layout& rows, Index row, Range cells) const {
    History history{.length = history_};
    for (int j = 0; j < history_; ++j) history.rows[j] = rows.sweeps[j][row] + cells.begin;
    return history;
  }

  /// Finds each face's total flux. Returns the entropy guard's row of the tile, or null.
  const double* transport(Tile& tile, const Layout& rows, const MultistepWeights& weights,
                          double length) const {
    for (Index k = 0; k < count_ && is_bounded_ && tile.sweeps_taken == 0; ++k) {
      pending_[k].range = {};
      pending_[k].range.include(tile.rows[k] + tile.valid.begin, tile.valid.size());
    }
    const Range cells = tile.begin_stencil(is_high_order() || guard_.is_needed() ? 3 : 2);
    const double* caution = guard_.caution(tile.rows.from_cell(cells.begin), cells.size(),
                                           rows.guard.from_cell(cells.begin));
    Index row = 0;
    for (Index k = 0; k < count_; ++k) {
      if (model_->speeds[k] == 0) continue;
      const double courant = model_->speeds[k] * mesh_ratio_;
      const double* f = tile.rows[k] + cells.begin;
      const History totals = history_of(rows, row + 1, cells);
      upwind_faces(f, caution, rows.work[0], cells.size(), courant,
                   is_high_order() ? Reconstruction::mp5 : Reconstruction::koren);
      PendingSweep& pending = pending_[k];
      pending.totals = totals.oldest() - cells.begin;
      pending.courant = courant * length;
      pending.largest_excess =
          sum_fluxes(rows.work[0], courant, courant > 0 ? f - 1 : f, pending.courant,
                     history_of(rows, row, cells), totals, weights, cells.size() + 1);
      row += 2;
    }
    return caution != nullptr ? rows.guard[0] : nullptr;
  }

  /// Adds the total fluxes if asked, and the mean of some `changes` of the relaxed fields.
  void add_to_variables(const Tile& tile, bool with_fluxes, std::span<const Rows> changes) const {
    const Range cells = tile.whole_vectors();
    for (Index k = 0; k < count_; ++k) {
      terms_.clear();
      for (Index j = 0; j < std::ssize(largest_collisions_); ++j) {
        const double weight = model_->to_characteristic[k][model_->conserved_count() + j];
        for (const Rows change : changes) {
          if (weight != 0)
            terms_.push_back(
                {weight / static_cast<double>(changes.size()), change[j] + cells.begin});
        }
      }
      const double* totals = with_fluxes ? pending_[k].totals : nullptr;
      pending_[k].range =
          add_sweep(tile.rows[k] + cells.begin, totals != nullptr ? totals + cells.begin : nullptr,
                    terms_, cells.size());
    }
  }

  /// The implicit part. Relaxing the cell average would cap the order at two, so a higher order
  /// relaxes both Gauss points.
  [[nodiscard]] bool relax(Tile& tile, const Layout& rows, const double* caution,
                           double stiffness) const {
    const Index points = is_high_order() ? 2 : 1;
    const Range cells = is_high_order() ? tile.begin_stencil(1) : tile.whole_vectors();
    std::array states{tile.rows, tile.rows};
    const std::array changes{rows.work.from_row(2 * count_),
                             rows.work.from_row(2 * count_ + model_->relaxed_count)};
    if (is_high_order()) {
      states = {rows.work, rows.work.from_row(count_)};
      for (Index k = 0; k < count_; ++k) {
        gauss_points(tile.rows[k] + cells.begin,
                     caution != nullptr ? caution + cells.begin : nullptr,
                     states[0][k] + cells.begin, states[1][k] + cells.begin, cells.size());
      }
    }
    bool healthy = true;
    for (Index n = 0; n < points; ++n) {
      healthy = relax_(states[n].from_cell(cells.begin), changes[n].from_cell(cells.begin),
                       cells.size(), stiffness) &&
                healthy;
    }
    add_to_variables(tile, false, std::span(changes).first(points));
    for (Index j = 0; j < model_->relaxed_count; ++j) {
      const double weight = 1 / static_cast<double>(points);
      const std::array<ScaledRow, 2> terms{
          {{weight, changes[0][j] + cells.begin}, {weight, changes[1][j] + cells.begin}}};
      add_sweep(rows.collisions[j] + cells.begin, nullptr, std::span(terms).first(points),
                cells.size());
    }
    return healthy;
  }

  ModelPtr model_;
  std::shared_ptr<const SweepPlan> plan_;
  ImplicitRelaxation relax_;
  EntropyGuard guard_;
  BoxLimiter limiter_;
  bool is_bounded_;
  Index count_;
  int history_;
  Index sweep_rows_;
  double mesh_ratio_;
  double stiffness_;
  /// For a snapshot: the length of its sweep, in units of dt.
  std::optional<double> shorter_;
  MultistepWeights steady_weights_;
  /// Of the tile at hand.
  mutable std::vector<PendingSweep> pending_;
  mutable std::vector<double> largest_collisions_;
  mutable std::vector<ScaledRow> terms_;
};

}  // namespace

std::unique_ptr<Scheme> make_imex_bdf(const StepParameters& parameters, int order) {
  return std::make_unique<ImexBdf>(parameters, order);
}

RowCounts imex_bdf_rows(const ModelTraits& model, int order) {
  const Index state = model.field_count() + (order - 1) * rows_per_sweep(model);
  const Index relaxing = 2 * Index{model.field_count() + model.relaxed_count};
  return {.state = state, .tile = state + 2 + std::max(relaxing, BoxLimiter::work_rows(model))};
}

}  // namespace aprelax
