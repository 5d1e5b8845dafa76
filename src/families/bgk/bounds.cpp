#include "families/bgk/bounds.hpp"

#include <algorithm>
#include <cmath>

#include "families/bgk/grid_needs.hpp"
#include "families/bgk/kinetic_model.hpp"
#include "problem/pilot.hpp"

namespace aprelax::bgk {
namespace {

constexpr double kBareDeviations = 3;

/// What the states seen so far ask of a grid that is good, one that is enough, and a bare one.
struct Demand {
  GridNeeds good;
  GridNeeds least;
  GridNeeds bare;

  void for_each(const std::function<void(double deviations, GridNeeds&)>& visit) {
    visit(kGoodDeviations, good);
    visit(kLeastDeviations, least);
    visit(kBareDeviations, bare);
  }
  void include(const GasState& state) {
    for_each([&](double deviations, GridNeeds& needs) { include_state(state, deviations, needs); });
  }
  /// A pilot's coarse mesh and grid do not tell how cold a gas becomes.
  void include_reach(const GasState& state) {
    for_each(
        [&](double deviations, GridNeeds& needs) { bgk::include_reach(state, deviations, needs); });
  }
  /// Too few velocities for a good grid share the error between its ends and its spacing.
  [[nodiscard]] double vmax_for(Index velocities) const {
    const double half = static_cast<double>(velocities) / 2;
    const double enough = 1.01 * least.reach;
    const double lowest = enough * least.fineness < half ? enough : bare.reach;
    return rounded(
        std::max(lowest, std::min(std::sqrt(good.reach * half / good.fineness), good.reach)), 3);
  }
};

/// Another option may have overridden that of a diffuse wall.
void settle_walls(Settings& settings, Setup& setup) {
  for (const int end : {0, 1}) {
    auto& temperature = settings.wall_temperatures.at(end);
    if (!setup.problem.options.contains(setup.problem.model.wall_options.at(end)->name))
      temperature.reset();
    if (temperature) {
      setup.findings.emplace_back(
          "wall", concat(end == 0 ? "left" : "right", ", diffuse at T = ", *temperature));
    }
  }
}

/// The thin gas ahead of a front is as fast and as cold as the grid lets it be, so it is not
/// watched. But a shock into a thin gas of the data is, unless that stands for a vacuum.
void choose_least_densities(Settings& settings, const DataSample& sample) {
  constexpr double kVacuumShare = 1e-8;
  const RowBuffer states = sample.with_inflow();
  const auto [least, most] = std::minmax_element(states[0], states[0] + states.cells());
  settings.least_for_spacing = 1e-3 * *most;
  settings.least_for_reach = *least > kVacuumShare * *most
                                 ? std::min(*least / 2, settings.least_for_spacing)
                                 : settings.least_for_spacing;
}

/// The Maxwellians that the problem prescribes: in its data unless those are `typed`, in its
/// inflow, and at its walls.
RowBuffer prescribed_states(const Settings& settings, const DataSample& sample, bool typed) {
  const RowBuffer all = sample.with_inflow();
  const Index first = typed ? sample.states.cells() : 0;
  std::vector<double> walls;
  for (const auto& temperature : settings.wall_temperatures) {
    if (temperature) walls.push_back(*temperature);
  }
  Index count = all.cells() - first;
  RowBuffer states(3, count + std::ssize(walls));
  copy_rows(all.rows().from_cell(first), states.rows(), 3, count);
  for (const double wall : walls)
    store_fields({1, 0, wall}, states.rows(), count++, settings.dimensions);
  return states;
}

void check_frequency(const KineticModel& model, const DataSample& sample) {
  const RowBuffer states = sample.with_inflow();
  const RowBuffer nu(1, states.cells());
  model.frequency_of(states.rows(), nu.rows(), states.cells());
  for (Index c = 0; c < states.cells(); ++c) {
    if (std::isfinite(nu[0][c])) continue;
    const GasState state = state_of(states.rows(), c, model.dimensions);
    refuse(model.settings.frequency.subject,
           " is negative or has no finite value at rho = ", state.rho, ", T = ", state.temperature);
  }
  if (*std::max_element(nu[0], nu[0] + states.cells()) == 0)
    refuse(model.settings.frequency.subject,
           " is 0 in all the data; for free flight, set -eps inf");
}

/// Within sqrt(3) deviations of the grid's end, the discrete Maxwellian has no peak.
void check_holds(const KineticModel& model, const RowBuffer& states, const Demand& demand) {
  const RowBuffer f(model.variable_count(), kMaxLanes);
  for (Index c = 0; c < states.cells(); ++c) {
    if (c % kMaxLanes == 0) model.equilibrium_of(states.rows().from_cell(c), f.rows(), kMaxLanes);
    const auto [rho, u, temperature] = state_of(states.rows(), c, model.dimensions);
    const bool is_inside = std::abs(u) + std::sqrt(3 * temperature) < model.grid().vmax;
    if (is_inside && std::isfinite(f[0][c % kMaxLanes])) continue;
    refuse(model.grid().count, " velocities up to ", model.grid().vmax,
           " cannot hold the Maxwellian of u = ", u, ", T = ", temperature, ", which is too ",
           is_inside ? "cold for their spacing" : "wide for them", "; ",
           grid_advice(model.grid(), demand.least));
  }
}

/// A typed f may have features that are finer than its Maxwellian.
void check_typed_sums(const KineticModel& model, const TypedDistributionPtr& f, Setup& setup,
                      const DataSample& sample) {
  const Index count = sample.states.cells();
  const RowBuffer sums(3, count);
  typed_moments(f, model.grid())->point_values(sample.x, sums.rows());
  Peak error;
  for (Index c = 0; c < count; ++c) {
    if (!(sums[0][c] > 0)) {
      refuse("-initial_f is 0 at all ", model.grid().count, " velocities at x = ", sample.x[c],
             "; raise -bgk_velocities, or see -bgk_vmax");
    }
    for (const Index k : {0, 2}) {
      const double own = std::abs(sums[k][c] / sample.states[k][c] - 1);
      if (own > error.value) error = {own, c};
    }
  }
  if (error.value < 1e-3) return;
  const double reach = rounded(f->reach(kGoodDeviations), 3);
  setup.warnings.push_back(concat(
      "the velocity grid is too coarse or too narrow for -initial_f: its sums of mass or energy "
      "are off by ",
      rounded_text(100 * error.value, 2), "% at x = ", sample.x[error.cell], "; set -bgk_vmax ",
      std::max(reach, model.grid().vmax), " -bgk_velocities ",
      std::min(2 * model.grid().count, kMostVelocities), " or more"));
}

/// Runs the problem on as few velocities as its demand allows. Returns the largest nu.
double include_pilot(const DistributionData& data, Setup trial, Settings settings,
                     const DataSample& sample, Demand& demand) {
  constexpr int kMostTries = 4;
  Peak rate;
  for (int tries = 0; tries < kMostTries; ++tries) {
    const double vmax = demand.good.reach;
    settings.velocities = static_cast<Index>(
        std::clamp(std::ceil(2 * vmax * demand.good.fineness), 32.0, double{kMostVelocities}));
    trial.model = std::make_shared<KineticModel>(settings, vmax);
    trial.distribution = data.on_grid(trial.model, trial);
    const StabilityProbe probe(*trial.model);
    run_pilot(trial, sample, trial.eps(), 128, [&](Rows fields, Index cells, double /*time*/) {
      probe.include_rate(fields, {0, cells}, rate);
      for (Index c = 0; c < cells; ++c) {
        const GasState state = state_of(fields, c, settings.dimensions);
        if (state.rho >= settings.least_for_reach) demand.include_reach(state);
      }
      return true;
    });
    if (demand.bare.reach < 0.8 * vmax) break;
  }
  return rate.value;
}

}  // namespace

void derive_bounds(const DistributionData& data, Setup& setup, const DataSample& sample) {
  const Problem& problem = setup.problem;
  const auto& first_model = dynamic_cast<const KineticModel&>(*setup.model);
  const bool is_uniform = first_model.has_constant_frequency();
  Settings settings = first_model.settings;
  settle_walls(settings, setup);
  choose_least_densities(settings, sample);
  const bool collides = setup.forcing.relaxes();
  const TypedDistributionPtr typed = data.typed ? data.typed(setup.eps()) : nullptr;

  Demand demand;
  const RowBuffer prescribed = prescribed_states(settings, sample, typed != nullptr);
  for (const RowBuffer* states : {&prescribed, &sample.states}) {
    for (Index c = 0; c < states->cells(); ++c)
      demand.include(state_of(states->rows(), c, settings.dimensions));
    if (!collides) break;
  }
  if (typed) {
    demand.for_each([&](double deviations, GridNeeds& needs) {
      needs.reach = std::max(needs.reach, typed->reach(deviations));
    });
  }

  check_frequency(first_model, sample);
  setup.beta = choose_beta(setup, sample);
  const double from_data = demand.vmax_for(settings.velocities);
  const bool needs_beta = !problem.beta && problem.scheme.uses_beta && !is_uniform;
  if (collides && (!problem.speed_bound || needs_beta)) {
    const double rate = include_pilot(data, setup, settings, sample, demand);
    if (needs_beta) raise_beta(setup, rate);
  }
  setup.speed_bound = problem.speed_bound.value_or(demand.vmax_for(settings.velocities));
  setup.piloted_speed = setup.speed_bound != from_data;
  const auto model = std::make_shared<KineticModel>(settings, setup.speed_bound);
  setup.model = model;
  check_holds(*model, prescribed, demand);
  setup.distribution = data.on_grid(model, setup);
  if (const std::string fault = model->shortfall(demand.least); !fault.empty()) {
    setup.warnings.push_back(fault);
    setup.warned_of_speed = true;
  }
  if (typed) check_typed_sums(*model, typed, setup, sample);
  if (const std::string loss = data.loss ? data.loss(*model) : ""; !loss.empty())
    setup.warnings.push_back(loss);
}

}  // namespace aprelax::bgk
