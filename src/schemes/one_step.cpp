#include "schemes/one_step.hpp"

#include "schemes/pending_sweep.hpp"
#include "schemes/stencils.hpp"
#include "schemes/transport.hpp"

namespace aprelax {
namespace {

/// U <- U - deviation (U - M) - source R, with the weights of each cell's eps.
class ExplicitRelaxation {
 public:
  ExplicitRelaxation(const Equations& equations, std::function<RelaxationWeights(double)> weights)
      : model_(equations.model),
        relaxes_(equations.relaxes()),
        is_uniform_(!relaxes_ || !equations.forcing.local_eps),
        weights_of_(std::move(weights)),
        uniform_(relaxes_ && is_uniform_ ? weights_of_(equations.forcing.eps_range.min)
                                         : RelaxationWeights{}),
        directions_(local_weights(*model_, {})),
        points_(equations, 1),
        view_(model_),
        terms_(Index{2} * model_->relaxed_count()) {}

  /// Null if they differ from cell to cell.
  [[nodiscard]] const RelaxationWeights* uniform() const {
    return is_uniform_ ? &uniform_ : nullptr;
  }

  void operator()(const Tile& tile) const {
    const Range cells = tile.whole_vectors();
    if (!relaxes_) return;
    if (is_uniform_ && model_->has_fused_step) {
      return static_cast<void>(
          model_->fused_step(tile.rows.from_cell(cells.begin), cells.size(), 0, uniform_));
    }
    const Rows weights = weights_.rows(tile);
    if (tile.sweeps_taken == 0) weigh(tile, weights);
    if (const Kinetics* kinetics = model_->kinetics()) {
      return kinetics->collide(tile.rows.from_cell(cells.begin), weights.from_cell(cells.begin),
                               cells.size());
    }
    const Rows fields = view_.fields(tile, tile.rows, cells);
    const Rows change = terms_.rows(tile);
    const Rows source = change.from_row(model_->relaxed_count());
    model_->equilibrium(fields.from_cell(cells.begin), change.from_cell(cells.begin), cells.size());
    if (!is_uniform_ || uniform_.source != 0)
      model_->source(fields.from_cell(cells.begin), source.from_cell(cells.begin), cells.size());
    for (int j = 0; j < model_->relaxed_count(); ++j) {
      relaxation_change(fields[model_->relaxed[j]] + cells.begin, source[j] + cells.begin,
                        weights.from_cell(cells.begin), change[j] + cells.begin, cells.size());
    }
    for (Index k = 0; k < tile.variables; ++k) {
      rows_.clear();
      for (const auto& [j, weight] : directions_[k])
        rows_.push_back({weight, change[j] + cells.begin});
      if (!rows_.empty()) add_sweep(tile.rows[k] + cells.begin, {}, rows_, cells.size());
    }
  }

 private:
  void weigh(const Tile& tile, Rows weights) const {
    const double* eps = is_uniform_ ? nullptr : points_.eps(tile)[0];
    for (Index c = tile.whole_vectors().begin; c < tile.valid.end + kMaxLanes; ++c) {
      const RelaxationWeights own = is_uniform_ ? uniform_ : weights_of_(eps[c]);
      weights[0][c] = own.deviation;
      weights[1][c] = own.source;
    }
  }

  ModelPtr model_;
  bool relaxes_;
  bool is_uniform_;
  std::function<RelaxationWeights(double)> weights_of_;
  RelaxationWeights uniform_;
  RowWeights directions_;
  CellPoints points_;
  FieldView view_;
  TileScratch weights_{2};
  TileScratch terms_;
  mutable std::vector<ScaledRow> rows_;
};

class OneStep final : public Scheme {
 public:
  OneStep(const StepParameters& p, const OneStepRecipe& recipe)
      : parameters_(p),
        model_(p.equations.model),
        recipe_(recipe),
        mesh_ratio_(p.step_length() / p.equations.grid.dx()),
        transport_(p.equations, recipe.reconstruction),
        sources_(p.equations, 1),
        relax_(p.equations, recipe.weights),
        source_weights_(local_weights(*model_, p.equations.forcing.sourced)),
        is_fused_(model_->has_fused_step && !recipe.is_lax_friedrichs &&
                  relax_.uniform() != nullptr && p.equations.forcing.sourced.empty()),
        view_(model_),
        changes_(model_->variable_count()) {}

  [[nodiscard]] bool step(Tile& tile, Index sweep) const override {
    const double time = parameters_.start_time + static_cast<double>(sweep) * parameters_.dt;
    if (!is_fused_) return step_in_parts(tile, time);
    const Range cells = begin_stencil(tile, 1, time);
    return model_->fused_step(tile.rows.from_cell(cells.begin), cells.size(), mesh_ratio_,
                              *relax_.uniform()) &&
           (model_->kernels_watch_positives || view_.is_healthy(tile));
  }

 private:
  static Range begin_stencil(Tile& tile, Index radius, double time) {
    const Range cells = tile.begin_stencil(radius);
    tile.for_each_end(Boundary::inflow,
                      [&](const DomainEnd& end) { tile.let_in(end, time, radius); });
    return cells;
  }

  [[nodiscard]] Rows lax_friedrichs(Tile& tile, double time) const {
    const Range cells = begin_stencil(tile, radius_of(recipe_.reconstruction), time);
    const Rows changes = changes_.rows(tile);
    for (Index k = 0; k < tile.variables; ++k) {
      lax_friedrichs_change(tile.rows[k] + cells.begin, changes[k] + cells.begin, cells.size(),
                            model_->speeds[k] * mesh_ratio_, viscosity_,
                            recipe_.reconstruction != Reconstruction::constant);
    }
    return changes;
  }

  [[nodiscard]] bool step_in_parts(Tile& tile, double time) const {
    // The viscosity of the fastest velocity would smear a distribution, and leak through a wall.
    const bool is_central =
        recipe_.is_lax_friedrichs && model_->has_linear_flux() && !model_->is_kinetic();
    const Rows changes = is_central ? lax_friedrichs(tile, time) : Rows{};
    const auto fluxes = is_central ? std::span<const FaceFluxes>{} : transport_(tile, time);
    const Rows sources = sources_(tile, time, nullptr);
    if (recipe_.relaxes_first) relax_(tile);
    const Range cells = tile.whole_vectors();
    for (Index k = 0; k < tile.variables; ++k) {
      terms_.clear();
      if (is_central) terms_.push_back({1, changes[k] + cells.begin});
      for (const auto& [j, weight] : source_weights_[k]) {
        if (j >= model_->collision_count())
          terms_.push_back({weight * parameters_.step_length(),
                            sources[j - model_->collision_count()] + cells.begin});
      }
      const bool moves = !is_central && fluxes[k].high != nullptr;
      add_sweep(tile.rows[k] + cells.begin,
                moves ? ScaledRow{fluxes[k].scale * mesh_ratio_, fluxes[k].high + cells.begin}
                      : ScaledRow{},
                terms_, cells.size());
    }
    if (!recipe_.relaxes_first) relax_(tile);
    const bool healthy = view_.is_healthy(tile);
    transport_.finish(tile, parameters_.fastest_wave);
    return healthy;
  }

  StepParameters parameters_;
  ModelPtr model_;
  OneStepRecipe recipe_;
  double mesh_ratio_;
  double viscosity_ = model_->largest_speed() * mesh_ratio_;
  Transport transport_;
  Sources sources_;
  ExplicitRelaxation relax_;
  RowWeights source_weights_;
  /// The model's own kernel does it all in one pass.
  bool is_fused_;
  FieldView view_;
  TileScratch changes_;
  mutable std::vector<ScaledRow> terms_;
};

}  // namespace

std::unique_ptr<Scheme> make_one_step(const StepParameters& parameters,
                                      const OneStepRecipe& recipe) {
  return std::make_unique<OneStep>(parameters, recipe);
}

}  // namespace aprelax
