// Operator splitting of first order (Filbet and Rambaud 2013): forward Euler for transport and
// sources, and an explicit relaxation whose two weights make the scheme.
//   U* = U - dt/dx (F_right - F_left) + dt S,    v <- v* - deviation (v* - A) - source R
// Where no single beta suits the rates, backward Euler takes the place of the second formula.
#include "schemes/one_step.hpp"

#include <cmath>
#include <utility>

#include "schemes/flux_stage.hpp"
#include "schemes/implicit_stage.hpp"

namespace aprelax {
namespace {

struct OneStepRecipe {
  FluxRequest fluxes{};
  std::function<RelaxationWeights(double eps, double dt)> weights;
  /// The relaxation sees the state before transport, and not after.
  bool relaxes_first = false;
  /// The weights then serve only a fused step.
  bool is_implicit = false;
};

class OneStep final : public Scheme {
 public:
  OneStep(const Equations& equations, OneStepRecipe recipe)
      : equations_(equations),
        model_(*equations.model),
        recipe_(std::move(recipe)),
        is_uniform_(!equations.relaxes() || !equations.forcing.local_eps),
        is_fused_(model_.fused_step && is_uniform_ && !recipe_.fluxes.is_central &&
                  equations.forcing.sourced.empty() &&
                  (!recipe_.is_implicit ||
                   (model_.relaxation->fuses_backward_step && model_.positives.count() == 0))),
        stage_(equations, recipe_.fluxes),
        sources_(equations, 1),
        implicit_(equations, 1) {}

  [[nodiscard]] bool step(Tile& tile, const Step& step) const override {
    if (tile.sweeps_taken == 0 || step.dt != dt_) has_cell_weights_ = false;
    if (step.dt != dt_ && is_uniform_ && equations_.relaxes())
      uniform_weights_ = recipe_.weights(equations_.forcing.eps_range.min, step.dt);
    if (step.dt != dt_) mesh_ratio_ = step.dt / equations_.grid.dx();
    dt_ = step.dt;
    if (!is_fused_ || tile.shows_fluxes()) return step_in_parts(tile, step);
    tile.begin_stencil(1);
    tile.for_each_inflow(
        [&](const DomainEnd& end) { tile.let_in(end, step.moment(step.time), 1); });
    const PositivityVerdict verdict =
        model_.fused_step(stage_.centres().states(tile), mesh_ratio_, uniform_weights_);
    return verdict ? *verdict : stage_.is_admissible(tile);
  }

 private:
  [[nodiscard]] bool step_in_parts(Tile& tile, const Step& step) const {
    const auto [fluxes, speeds, entering] = stage_(tile, step.moment(step.time));
    tile.show_fluxes([all = fluxes](Index k) { return ScaledRow{all[k].scale, all[k].high}; });
    const std::vector<int>& with_products = model_.transport->product_fields;
    const Rows sources = sources_(tile, step.moment(step.time), nullptr);
    if (recipe_.relaxes_first) relax(tile);
    const auto [first, end] = tile.whole_vectors();
    for (Index k = 0; k < tile.variables; ++k) {
      terms_.clear();
      for (const auto& [j, weight] : sources_.weights()[k])
        terms_.push_back({weight * step.dt, sources[j] + first});
      ScaledRow flux{fluxes[k].scale * mesh_ratio_,
                     fluxes[k].high != nullptr ? fluxes[k].high + first : nullptr};
      if (const auto found = std::ranges::find(with_products, k); found != with_products.end())
        list_both_fluxes(entering[found - with_products.begin()].high + first,
                         std::exchange(flux.row, nullptr), mesh_ratio_, terms_);
      update_row(tile.rows[k] + first, flux, terms_, end - first);
    }
    bool is_admissible = false;
    if (recipe_.is_implicit && implicit_.is_needed()) {
      const Rows abrupt = sources_.abrupt(tile);
      is_admissible = solve(tile, step, abrupt.data);
      if (abrupt.data != nullptr) is_admissible = solve(tile, step.following(), abrupt[1]);
    } else {
      if (!recipe_.relaxes_first) relax(tile);
      is_admissible = stage_.is_admissible(tile);
    }
    model_.transport->finish(tile, step.fastest_wave);
    return is_admissible;
  }

  /// Takes the implicit step in the cells that are not `done`.
  bool solve(Tile& tile, const Step& step, const double* done) const {
    implicit_.solve(tile, step, step.dt, step.time + step.dt, nullptr, done);
    implicit_.apply(tile);
    return implicit_.admits(tile, stage_, {});
  }

  void relax(const Tile& tile) const {
    if (!equations_.relaxes()) return;
    const States cells = stage_.centres().states(tile);
    if (is_uniform_ && model_.fused_step) {
      model_.fused_step(cells, 0, uniform_weights_);
      return;
    }
    const Index first = tile.whole_vectors().begin;
    const Rows weights = cell_weights_.rows(tile);
    if (!std::exchange(has_cell_weights_, true)) {
      const double* eps = stage_.centres().eps(tile);
      for (Index c = first; c < tile.valid.end + kMaxLanes; ++c) {
        const RelaxationWeights own = is_uniform_ ? uniform_weights_ : recipe_.weights(eps[c], dt_);
        weights[0][c] = own.deviation;
        weights[1][c] = own.source;
      }
    }
    const bool has_source = !is_uniform_ || uniform_weights_.source != 0;
    model_.relaxation->explicit_step(
        cells, {weights[0] + first, has_source ? weights[1] + first : nullptr});
  }

  Equations equations_;
  const Model& model_;
  OneStepRecipe recipe_;
  /// All cells have the same weights.
  bool is_uniform_;
  bool is_fused_;
  FluxStage stage_;
  Sources sources_;
  ImplicitStage implicit_;
  /// The weights take some exponentials, so those of the last dt and tile are kept.
  mutable double dt_ = NAN;
  mutable double mesh_ratio_ = 0;
  mutable RelaxationWeights uniform_weights_;
  mutable bool has_cell_weights_ = false;
  Scratch cell_weights_{2};
  mutable std::vector<ScaledRow> terms_;
};

}  // namespace

RelaxationWeights ap1_weights(double eps, double beta, double dt) {
  // From here on e^-s is below 1e-304, and s e^-s would soon be inf times 0.
  constexpr double kFullyRelaxed = 700;
  // Below this s, 1 - (1 + s) e^-s cancels. Its series reaches round-off by the last term.
  constexpr double kLargestForSeries = 2;
  constexpr int kLastTerm = 28;
  const double s = beta * (dt / eps);
  if (eps == 0 || s > kFullyRelaxed) return {.deviation = 1, .source = 0};
  const double decay = std::exp(-s);
  if (s > kLargestForSeries) return {.deviation = 1 - (1 + s) * decay, .source = dt / eps * decay};

  // The series is e^-s (s^2/2! + s^3/3! + ...).
  double series = 1;
  for (int k = kLastTerm; k > 2; --k) series = 1 + series * s / k;
  return {.deviation = decay * series * s * s / 2, .source = dt / eps * decay};
}

std::unique_ptr<Scheme> make_ap1(const Equations& equations, std::optional<double> beta) {
  const auto weights = [beta](double eps, double dt) {
    if (beta) return ap1_weights(eps, *beta, dt);
    return ImplicitStep{dt, eps}.is_instant() ? RelaxationWeights{.deviation = 1}
                                              : RelaxationWeights{.backward = dt / eps};
  };
  const bool is_implicit = !beta || equations.forcing.stiff;
  return std::make_unique<OneStep>(equations,
                                   OneStepRecipe{.weights = weights, .is_implicit = is_implicit});
}

std::unique_ptr<Scheme> make_explicit(const Equations& equations, std::optional<double> /*beta*/) {
  const auto weights = [](double eps, double dt) { return RelaxationWeights{.source = dt / eps}; };
  const FluxRequest fluxes{.reconstruction = Reconstruction::minmod, .is_central = true};
  return std::make_unique<OneStep>(equations, OneStepRecipe{fluxes, weights, true});
}

std::unique_ptr<Scheme> make_limit(const Equations& equations, std::optional<double> /*beta*/) {
  const auto weights = [](double, double) { return RelaxationWeights{.deviation = 1}; };
  return std::make_unique<OneStep>(equations, OneStepRecipe{{.is_central = true}, weights});
}

}  // namespace aprelax
