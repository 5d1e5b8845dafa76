// The velocity grid must reach |u| + k sqrt(T) in every state, and resolve sqrt(T) in the coldest.
// grid_needs.cpp gives the error for each k. The states are those of the data and of a pilot run.
#include <algorithm>
#include <cmath>

#include "families/bgk/data.hpp"
#include "setup/bounds.hpp"
#include "setup/pilot.hpp"

namespace aprelax::bgk {
namespace {

constexpr double kBareDeviations = 3;

/// Holds what the states seen so far ask of a grid that is good, one that is enough, and a bare
/// one.
struct Demand {
  GridNeeds good{};
  GridNeeds least{};
  GridNeeds bare{};

  /// Calls visit(deviations, needs) for each of the three.
  void for_each(auto visit) {
    visit(kGoodDeviations, good);
    visit(kLeastDeviations, least);
    visit(kBareDeviations, bare);
  }
  /// Too few velocities for a good grid share the error between its ends and its spacing.
  [[nodiscard]] double vmax_for(Index velocities) const {
    const double half = static_cast<double>(velocities) / 2;
    const double enough = kRoundingRoom * least[kReach];
    const double lowest = enough * least[kFineness] < half ? enough : bare[kReach];
    return rounded(
        std::max(lowest, std::min(std::sqrt(good[kReach] * half / good[kFineness]), good[kReach])),
        3);
  }
};

/// The thin gas ahead of a front is as fast and as cold as the grid lets it be, so it is not
/// watched. But a shock into a thin gas of the data is, unless that stands for a vacuum.
LeastDensities least_densities(States states) {
  constexpr double kThinShare = 1e-3;
  constexpr double kVacuumShare = 1e-8;
  const auto [least, most] = std::minmax_element(states[0], states[0] + states.count);
  const double thin = kThinShare * *most;
  return {*least > kVacuumShare * *most ? std::min(*least / 2, thin) : thin, thin};
}

/// Returns the Maxwellians that the problem prescribes: these `states`, and those of its walls.
StateBuffer prescribed_states(const Settings& settings, States states) {
  const auto& walls = settings.wall_temperatures;
  StateBuffer all(3, states.count + (walls[0] ? 1 : 0) + (walls[1] ? 1 : 0));
  copy_rows(states.rows, all.rows(), 3, states.count);
  for (Index next = states.count; const auto& wall : walls) {
    if (wall) store_fields({1, 0, *wall}, all.rows(), next++, settings.dimensions);
  }
  return all;
}

void check_frequency(const Settings& settings, const Model& model, States states) {
  Peak nu;
  nu.include_rate(model, states);
  if (nu.value == HUGE_VAL) {
    const GasState state = state_of(states.rows, nu.cell, settings.dimensions);
    refuse(settings.frequency.subject, " is negative or has no finite value at rho = ", state.rho,
           ", T = ", state.temperature);
  }
  if (nu.value == 0)
    refuse(settings.frequency.subject, " is 0 in all the data; for free flight, set -eps inf");
}

/// Within sqrt(3) deviations of the grid's end, the discrete Maxwellian has no peak.
void check_holds(const KineticModel& model, States states, const Demand& demand) {
  const VelocityGrid& grid = model.grid();
  const RowBuffer f(model.variable_count(), kMaxLanes);
  for (Index c = 0; c < states.count; ++c) {
    if (c % kMaxLanes == 0) model.variables.of_fields(states.part({c, c + kMaxLanes}), f.rows());
    const auto [rho, u, temperature] = state_of(states.rows, c, grid.dimensions);
    const bool is_inside = std::abs(u) + std::sqrt(3 * temperature) < grid.vmax;
    if (is_inside && std::isfinite(f[0][c % kMaxLanes])) continue;
    refuse(grid.count, " velocities up to ", grid.vmax, " cannot hold the Maxwellian of u = ", u,
           ", T = ", temperature, ", which is too ",
           is_inside ? "cold for their spacing" : "wide for them", "; ",
           grid_advice(grid, demand.least));
  }
}

/// A typed f may have features that are finer than its Maxwellian.
void check_typed_sums(const VelocityGrid& grid, const TypedDistributionPtr& f, Setup& setup,
                      const DataSample& sample) {
  constexpr double kLargestSilentError = 1e-3;
  const States data = sample.data();
  const RowBuffer sums(3, data.count);
  typed_moments(f, grid)->point_values(sample.x(), sums.rows());
  Peak error;
  for (Index c = 0; c < data.count; ++c) {
    if (!(sums[0][c] > 0)) {
      refuse("-initial_f is 0 at all ", grid.count, " velocities at x = ", data.x[c],
             "; raise -bgk_velocities, or see -bgk_vmax");
    }
    for (const Index k : {0, 2}) {
      const double own = std::abs(sums[k][c] / data[k][c] - 1);
      if (own > error.value) error = {own, c};
    }
  }
  if (error.value < kLargestSilentError) return;
  setup.derived.warnings.push_back(concat(
      "the velocity grid is too coarse or too narrow for -initial_f: its sums of mass or energy "
      "are off by ",
      rounded_text(100 * error.value, 2), "% at x = ", data.x[error.cell], "; set -bgk_vmax ",
      std::max(rounded(f->reach(kGoodDeviations), 3), grid.vmax), " -bgk_velocities ",
      std::min(2 * grid.count, kMostVelocities), " or more"));
}

class GridSearch final : public PilotWatcher {
 public:
  GridSearch(const Settings& settings, const DistributionData& data, Setup& setup,
             const DataSample& sample)
      : settings_(settings),
        data_(data),
        sample_(sample),
        typed_(data.typed ? data.typed(setup.eps()) : nullptr),
        least_(least_densities(sample.all())),
        prescribed_(prescribed_states(settings, typed_ ? sample.inflow() : sample.all())) {
    const Problem& problem = setup.problem;
    setup.derived.family_values = {least_.for_reach, least_.for_spacing};
    const bool collides = setup.forcing.relaxes();
    include(prescribed_);
    if (typed_ && collides) include(sample.data());
    demand_.for_each([&](double deviations, GridNeeds& needs) {
      if (typed_) needs[kReach] = std::max(needs[kReach], typed_->reach(deviations));
    });
    from_data_ = demand_.vmax_for(settings.velocities);
    check_frequency(settings, *setup.model, sample.all());
    choose_beta(setup, sample);
    needs_beta_ =
        !problem.beta && problem.scheme.uses_beta &&
        !static_cast<const KineticModel&>(*setup.model).collisions->has_constant_frequency();
    if (collides && (!problem.speed_bound || needs_beta_)) looks = kLooks;
    looks > 0 ? install_for_pilot(setup) : conclude(setup);
  }

  void start(const Setup& /*setup*/) override { ++tries_; }

  bool look(const Setup& setup, States fields, double /*time*/) override {
    rate_.include_rate(*setup.model, fields);
    for (Index c = 0; c < fields.count; ++c) {
      const GasState state = state_of(fields.rows, c, settings_.dimensions);
      // A pilot's coarse mesh and grid do not tell how cold a gas becomes.
      if (state.rho >= least_.for_reach) demand_.for_each(std::bind_front(include_reach, state));
    }
    return true;
  }

  bool settle(Setup& setup) override {
    if (tries_ < kMostTries && !(demand_.bare[kReach] < kTrustedShare * pilot_vmax_)) {
      install_for_pilot(setup);
      return false;
    }
    if (needs_beta_) raise_beta(setup, rate_.value);
    conclude(setup);
    return true;
  }

 private:
  static constexpr Index kLooks = 128;
  static constexpr int kMostTries = 4;
  static constexpr double kFewestPilotVelocities = 32;
  /// A gas that comes nearer than this to the end of the pilot's grid may have been held back by
  /// it.
  static constexpr double kTrustedShare = 0.8;

  void include(States states) {
    for (Index c = 0; c < states.count; ++c)
      demand_.for_each(
          std::bind_front(include_state, state_of(states.rows, c, settings_.dimensions)));
  }

  /// The pilot takes as few velocities as the demand allows.
  void install_for_pilot(Setup& setup) {
    pilot_vmax_ = demand_.good[kReach];
    Settings settings = settings_;
    settings.velocities =
        static_cast<Index>(std::clamp(std::ceil(2 * pilot_vmax_ * demand_.good[kFineness]),
                                      kFewestPilotVelocities, double{kMostVelocities}));
    const auto model = std::make_shared<KineticModel>(settings, pilot_vmax_);
    setup.distribution = data_.on_grid(*model, setup);
    setup.model = model;
  }

  void conclude(Setup& setup) const {
    Derived& derived = setup.derived;
    const double vmax = demand_.vmax_for(settings_.velocities);
    if (!setup.problem.speed_bound)
      derived.speed_bound = {vmax, vmax == from_data_ ? Origin::data : Origin::pilot};
    const KineticModel model(settings_, derived.speed_bound.value);
    check_holds(model, prescribed_, demand_);
    setup.install();
    if (const std::string fault = grid_shortfall(model.grid(), demand_.least); !fault.empty()) {
      derived.warnings.push_back(fault);
      derived.warned_of_speed = true;
    }
    if (typed_) check_typed_sums(model.grid(), typed_, setup, sample_);
    if (const std::string loss = data_.loss ? data_.loss(model) : ""; !loss.empty())
      derived.warnings.push_back(loss);
  }

  Settings settings_;
  DistributionData data_;
  const DataSample& sample_;
  TypedDistributionPtr typed_;
  LeastDensities least_;
  StateBuffer prescribed_;
  Demand demand_;
  double from_data_ = 0;
  bool needs_beta_ = false;
  double pilot_vmax_ = 0;
  int tries_ = 0;
  Peak rate_;
};

/// Another option may have overridden that of a diffuse wall.
Settings with_final_walls(Settings settings, const Problem& problem) {
  for (const int end : {0, 1}) {
    if (!problem.options.contains(problem.model.wall_options.at(end)->name))
      settings.wall_temperatures.at(end).reset();
  }
  return settings;
}

}  // namespace

std::unique_ptr<PilotWatcher> search_grid(const Settings& settings, const DistributionData& data,
                                          Setup& setup, const DataSample& sample) {
  const Settings own = with_final_walls(settings, setup.problem);
  for (const int end : {0, 1}) {
    if (const auto& wall = own.wall_temperatures.at(end))
      setup.derived.findings.push_back(
          concat("wall ", end == 0 ? "left" : "right", ", diffuse at T = ", *wall));
  }
  return std::make_unique<GridSearch>(own, data, setup, sample);
}

void install_grid(const Settings& settings, const DistributionData& data, Setup& setup) {
  std::vector<double> least = setup.derived.family_values;
  least.resize(2);
  const auto model = std::make_shared<KineticModel>(with_final_walls(settings, setup.problem),
                                                    setup.derived.speed_bound.value,
                                                    LeastDensities{least[0], least[1]});
  setup.distribution = data.on_grid(*model, setup);
  setup.model = model;
}

}  // namespace aprelax::bgk
