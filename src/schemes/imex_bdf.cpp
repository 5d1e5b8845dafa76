// IMEX-BDF (Ascher, Ruuth and Wetton 1995; Hundsdorfer and Ruuth 2007) takes backward differences
// for the relaxation, and extrapolates the transport and the sources T from the earlier levels:
//   sum_j a_j U^(n+1-j) = dt sum_(j>0) b_j T(U^(n+1-j)) - dt R(U^(n+1)) / eps
// Unlike the usual IMEX Runge-Kutta methods, it keeps its order where dt is near eps.
#include "schemes/imex_bdf.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "schemes/flux_stage.hpp"
#include "schemes/implicit_stage.hpp"
#include "schemes/limiter.hpp"

namespace aprelax {
namespace {

/// A remembered sweep has F and G of each variable that moves and of each product, then C of each
/// row of the relaxation's change, and then F and G of each source.
Index rows_per_sweep(const Model& model, const Forcing& forcing) {
  const Index moving = model.variable_count() - std::ranges::count(model.transport->speeds, 0.0);
  return 2 * (moving + std::ssize(model.transport->product_fields) + std::ssize(forcing.sourced)) +
         implicit_part(model, forcing).change_count;
}

/// The history is a ring in the tile: each sweep overwrites the oldest and moves nothing.
class ImexBdf final : public Scheme {
 public:
  ImexBdf(const Equations& equations, int order)
      : equations_(equations),
        relaxation_(implicit_part(*equations.model, equations.forcing)),

        count_(equations.model->variable_count()),
        cell_rows_(equations.model->cell_rows()),
        history_(order - 1),
        sweep_rows_(rows_per_sweep(*equations.model, equations.forcing)),
        stage_(equations,
               {.reconstruction = reconstruction_for(order),
                .may_leave_faces = true,
                .complete = [this](Tile& faces, double, double) { relax_faces(faces); }}),
        // Relaxing the cell average would cap the order at two.
        sources_(equations, order > 2 ? 2 : 1),
        implicit_(equations, order > 2 ? 2 : 1),
        make_up_(equations, 1),
        limiter_(equations) {
    update_.fluxes.resize(count_);
    update_.entering.resize(equations.model->has_products() ? count_ : 0);
    update_.locals.resize(relaxation_.change_count + equations.forcing.sourced.size());
    update_.ranges.resize(count_);
    update_.weights = relaxation_.weights;
    for (Index k = 0; k < count_; ++k) {
      for (const auto& [j, weight] : sources_.weights()[k])
        update_.weights[k].emplace_back(relaxation_.change_count + j, weight);
    }
  }

  [[nodiscard]] Index place_of(Index row, const Tile& tile) const override {
    if (row < cell_rows_) return row;
    const Index turns = tile.sweeps_taken % history_ * (history_ - 1);
    return cell_rows_ + (row - cell_rows_ + turns * sweep_rows_) % (history_ * sweep_rows_);
  }

  [[nodiscard]] bool step(Tile& tile, const Step& step) const override {
    // A sweep of no length only puts the data into equilibrium.
    const bool is_jump = step.lengths[0] == 0;
    if (step.lengths != weighed_.lengths || step.order != weighed_.order) {
      weights_ = is_jump ? MultistepWeights{}
                         : imex_bdf_weights(std::span(step.lengths).first(step.order));
    }
    limiter_.begin(tile, update_);
    start_ = tile.rows;
    weighed_ = step;
    extrapolate(tile, step);
    const bool is_clear = limiter_.limit(tile, update_);
    if (!is_jump) {
      tile.show_fluxes([&](Index k) {
        return ScaledRow{equations_.grid.dx() / step.dt, update_.fluxes[k].high};
      });
    }
    const bool relaxes = implicit_.is_needed();
    add_explicit_part(tile, is_clear && relaxes);
    if (!is_clear) limiter_.trim(tile, update_);

    PositivityVerdict verdict;
    if (is_clear) verdict = true;
    if (relaxes)
      verdict = take_implicit_part(tile, step, is_jump ? step.jump : weights_.source * step.unit);
    if (!verdict) verdict = stage_.is_admissible(tile);
    equations_.model->transport->finish(tile, step.fastest_wave);
    return *verdict;
  }

 private:
  void relax_faces(Tile& faces) const {
    if (equations_.inflections.caution != Caution::slow_equilibrium) return;
    stage_.positives().replace_inadmissible(stage_.centres().states(faces),
                                            start_.from_cell(faces.whole_vectors().begin));
    make_up_.solve(faces, weighed_, weighed_.dt, weighed_.time);
    make_up_.apply(faces);
  }

  /// Works out the pending update, in the rows of the oldest sweep.
  void extrapolate(Tile& tile, const Step& step) const {
    const Moment moment = step.moment(step.time);
    const auto [fluxes, speeds, entering] = stage_(tile, moment);
    update_.speeds = speeds;
    update_.x = stage_.centres().x(tile);
    const Rows sources = sources_(tile, moment, stage_.roughness());
    const Index first = tile.whole_vectors().begin;
    const Index cells = tile.valid.end - first;
    std::array<Rows, kLongestHistory> sweeps;
    for (int j = 0; j < history_; ++j)
      sweeps[j] = tile.rows.from_row(place_of(cell_rows_ + j * sweep_rows_, tile)).from_cell(first);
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
      const double low_scale = scale * step.lengths[0];
      return PendingUpdate::Term{totals.oldest() - first, low, low_scale,
                                 sum_fluxes(high != nullptr ? high + first : nullptr, scale,
                                            low + first, low_scale, now, totals, weights_, count)};
    };
    const double mesh_ratio = step.unit / equations_.grid.dx();
    for (Index k = 0; k < count_; ++k) {
      if (fluxes[k].low != nullptr)
        update_.fluxes[k] =
            sum(fluxes[k].high, fluxes[k].low, fluxes[k].scale * mesh_ratio, cells + 1);
    }
    for (std::size_t j = 0; j < entering.size(); ++j) {
      update_.entering[equations_.model->transport->product_fields[j]] =
          sum(entering[j].high, entering[j].low, mesh_ratio, cells + 1);
    }
    const Index relaxed = relaxation_.change_count;
    for (Index j = 0; j < relaxed; ++j) {
      const History changes = next_history();
      update_.locals[j] = {.high = changes.oldest() - first,
                           .largest_excess = sum_changes(changes, weights_, cells)};
    }
    for (Index j = relaxed; j < std::ssize(update_.locals); ++j)
      update_.locals[j] = sum(sources[j - relaxed], sources[j - relaxed], step.unit, cells);
    take_pulses_whole(tile, moment);
  }

  /// Forcing that is rough in time cannot be extrapolated. Until it has left the history, a sweep
  /// takes just its own mean, so the total is exact, and relaxes without any history.
  void take_pulses_whole(const Tile& tile, const Moment& moment) const {
    const auto lower = [](const PendingUpdate::Term& term, Index c) {
      if (term.high != nullptr)
        term.high[c] = term.low != nullptr ? term.low_scale * term.low[c] : 0;
    };
    tile.for_each_inflow([&](const DomainEnd& end) {
      const auto& is_abrupt = equations_.forcing.is_abrupt.at(end.outward < 0 ? 0 : 1);
      if (!is_abrupt || !is_abrupt(moment)) return;
      for (const PendingUpdate::Term& flux : update_.fluxes) lower(flux, tile.face(end));
      for (const PendingUpdate::Term& flux : update_.entering) lower(flux, tile.face(end));
    });
    const double* abrupt = sources_.abrupt(tile).data;
    for (Index c = tile.valid.begin; c < tile.valid.end && abrupt != nullptr; ++c) {
      if (abrupt[c] == 0) continue;
      for (const PendingUpdate::Term& local : update_.locals) lower(local, c);
    }
  }

  bool take_implicit_part(Tile& tile, const Step& step, double length) const {
    const Rows abrupt = sources_.abrupt(tile);
    const bool is_abrupt = abrupt.data != nullptr;
    bool is_admissible = relax(tile, step, implicit_, length, is_abrupt ? abrupt[0] : nullptr);

    double* kept = step.order > 1 ? limiter_.local_shares(tile) : nullptr;
    if (kept != nullptr && implicit_.needs_make_up()) {
      for (Index c = tile.valid.begin; c < tile.valid.end && is_abrupt; ++c)
        kept[c] = std::max(kept[c], abrupt[0][c]);
      is_admissible = relax(tile, step, make_up_, step.dt - length, kept);
    }
    return is_abrupt ? relax(tile, step.following(), make_up_, step.dt, abrupt[1]) : is_admissible;
  }

  /// Adds an implicit part, and remembers its change.
  bool relax(Tile& tile, const Step& step, const ImplicitStage& stage, double length,
             const double* done) const {
    const PositivityVerdict verdict =
        stage.solve(tile, step, length, step.time + step.dt, stage_.roughness(), done);
    stage.apply(tile, limiter_.range_of(update_, 0));
    for (Index j = 0; j < relaxation_.change_count; ++j)
      stage.add_change(tile, j, update_.locals[j].high);
    limiter_.trim(tile, update_);
    return stage.admits(tile, stage_, verdict);
  }

  /// With `leaves_ranges`, the relaxation is to find those of the variables that it changes.
  void add_explicit_part(const Tile& tile, bool leaves_ranges) const {
    const auto [first, end] = tile.whole_vectors();
    for (Index k = 0; k < count_; ++k) {
      terms_.clear();
      for (const auto& [j, weight] : update_.weights[k])
        terms_.push_back({weight, update_.locals[j].high + first});
      const double* flux = update_.fluxes[k].high;
      if (update_.has_product(k))
        list_both_fluxes(update_.entering[k].high + first, std::exchange(flux, nullptr) + first, 1,
                         terms_);
      update_row(tile.rows[k] + first, {1, flux != nullptr ? flux + first : nullptr}, terms_,
                 end - first,
                 leaves_ranges && !relaxation_.weights[k].empty() ? nullptr
                                                                  : limiter_.range_of(update_, k));
    }
  }

  Equations equations_;
  const Relaxation& relaxation_;

  Index count_;
  Index cell_rows_;
  int history_;
  Index sweep_rows_;
  FluxStage stage_;
  Sources sources_;
  ImplicitStage implicit_;
  ImplicitStage make_up_;
  Limiter limiter_;
  /// The weights are those of this step.
  mutable Step weighed_{.order = 0};
  mutable MultistepWeights weights_;
  mutable Rows start_;
  mutable PendingUpdate update_;
  mutable std::vector<ScaledRow> terms_;
};

}  // namespace

std::unique_ptr<Scheme> make_imex_bdf(const Equations& equations, int order) {
  return std::make_unique<ImexBdf>(equations, order);
}

Index imex_bdf_rows(const Model& model, const Forcing& forcing, int order) {
  return model.cell_rows() + (order - 1) * rows_per_sweep(model, forcing);
}

}  // namespace aprelax
