// The velocity grid must reach |u| + k sqrt(T) in every state, and resolve sqrt(T) in the coldest.
// grid_needs.cpp gives the error for each k. The states are those of the data and of a pilot run.
#include <algorithm>
#include <cmath>

#include "families/bgk/data.hpp"
#include "families/bgk/grid_needs.hpp"
#include "families/bgk/typed_sums.hpp"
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
  [[nodiscard]] double vmax_for(const GridKind& kind) const {
    // A half-range grid is so accurate that a good reach would be its largest error.
    constexpr double kHalfRangeReach = 6.5 / kGoodDeviations;
    const double enough = kRoundingRoom * least[kReach];
    const bool has_enough = enough < widest_grid(kind, least[kFineness], kind.count);
    const double ratio = widest_grid(kind, good[kFineness], kind.count) / good[kReach];
    const double share = kind.is_half_range ? std::min(std::cbrt(ratio), kHalfRangeReach)
                                            : std::min(std::sqrt(ratio), 1.0);
    return rounded(std::max(has_enough ? enough : bare[kReach], share * good[kReach]), 3);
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
StateBuffer prescribed_states(const Settings& settings, const Problem& problem, States states) {
  std::vector<GasState> emitted;
  for (const auto& wall : settings.walls) {
    if (!wall) continue;
    const WallSurvey survey(*wall, problem);
    emitted.insert(emitted.end(), {survey.coldest, survey.hottest});
  }
  const Gas& gas = settings.grid;
  StateBuffer all(gas.field_count(), states.count + std::ssize(emitted));
  copy_rows(states.rows, all.rows(), gas.field_count(), states.count);
  for (Index next = states.count; const GasState& state : emitted)
    gas.store_fields(state, all.rows(), next++);
  return all;
}

void check_frequency(const Settings& settings, const Model& model, States states) {
  Peak nu;
  nu.include_rate(model, states);
  if (nu.value == HUGE_VAL) {
    const GasState state = settings.grid.state_of(states.rows, nu.cell);
    refuse(settings.collisions.frequency.subject,
           " is negative or has no finite value at rho = ", state.rho, ", T = ", state.temperature);
  }
  if (nu.value == 0)
    refuse(settings.collisions.frequency.subject,
           " is 0 in all the data; for free flight, set -eps inf");
}

/// Within sqrt(3) deviations of the grid's end, the discrete Maxwellian has no peak.
void check_holds(const KineticModel& model, States states, const Demand& demand) {
  const VelocityGrid& grid = model.grid();
  const RowBuffer f(model.variable_count(), kMaxLanes);
  for (Index c = 0; c < states.count; ++c) {
    if (c % kMaxLanes == 0) model.variables.of_fields(states.part({c, c + kMaxLanes}), f.rows());
    const auto [rho, u, temperature, w] = grid.state_of(states.rows, c);
    const bool is_inside = std::abs(u) + std::sqrt(3 * temperature) < grid.vmax;
    if (is_inside && std::isfinite(f[0][c % kMaxLanes])) continue;
    refuse(grid.count, " velocities up to ", grid.vmax, " cannot hold the Maxwellian of u = ", u,
           ", T = ", temperature, ", which is too ",
           is_inside ? "cold for their spacing" : "wide for them", "; ",
           grid_advice(grid, demand.least));
  }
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
        prescribed_(
            prescribed_states(settings, setup.problem, typed_ ? sample.inflow() : sample.all())) {
    const Problem& problem = setup.problem;
    setup.derived.family_values = {least_.for_reach, least_.for_spacing};
    const bool collides = setup.forcing.relaxes();
    include(prescribed_);
    if (typed_ && collides) include(sample.data());
    demand_.for_each([&](double deviations, GridNeeds& needs) {
      if (typed_) needs[kReach] = std::max(needs[kReach], typed_->reach(deviations));
    });
    from_data_ = demand_.vmax_for(settings.grid);
    check_frequency(settings, *setup.model, sample.all());
    choose_beta(setup, sample);
    // The paper's step has no place for a force.
    setup.derived.relaxes_implicitly = settings.collisions.force != 0;
    needs_beta_ =
        !problem.beta && setup.uses_beta() &&
        !static_cast<const KineticModel&>(*setup.model).collisions->has_constant_frequency();
    if (collides && (!problem.speed_bound || needs_beta_)) looks = kLooks;
    looks > 0 ? install_for_pilot(setup) : conclude(setup);
  }

  void start(const Setup& /*setup*/) override { ++tries_; }

  bool look(const Setup& setup, States fields, double /*time*/) override {
    rate_.include_rate(*setup.model, fields);
    for (Index c = 0; c < fields.count; ++c) {
      const GasState state = settings_.grid.state_of(fields.rows, c);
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
          std::bind_front(include_state, settings_.grid, settings_.grid.state_of(states.rows, c)));
  }

  /// The pilot takes as few velocities as the demand allows.
  void install_for_pilot(Setup& setup) {
    pilot_vmax_ = demand_.good[kReach];
    Settings settings = settings_;
    GridKind& kind = settings.grid;
    kind.count = static_cast<Index>(
        std::clamp(std::ceil(velocities_for(kind, demand_.good[kFineness], pilot_vmax_)),
                   kFewestPilotVelocities, double{kMostVelocities}));
    if (kind.is_half_range) kind.count = round_up(kind.count, 2);
    const auto model = std::make_shared<KineticModel>(settings, pilot_vmax_, least_);
    setup.distribution = data_.on_grid(*model, setup);
    setup.model = model;
  }

  void conclude(Setup& setup) const {
    Derived& derived = setup.derived;
    double vmax = demand_.vmax_for(settings_.grid);
    const Origin origin = vmax == from_data_ ? Origin::data : Origin::pilot;
    if (typed_ && typed_->has_heavy_tail())
      vmax = best_vmax(typed_, sample_.data(), settings_.grid, {demand_.bare[kReach], vmax});
    if (!setup.problem.speed_bound) derived.speed_bound = {vmax, origin};
    const KineticModel model(settings_, derived.speed_bound.value);
    check_holds(model, prescribed_, demand_);
    setup.install();
    const std::string shortfall = grid_shortfall(model.grid(), demand_.least);
    const std::string fault =
        typed_ ? check_typed_sums(typed_, sample_.data(), model.grid(), demand_.least) : shortfall;
    if (!fault.empty()) derived.warnings.push_back(fault);
    derived.warned_of_speed = !shortfall.empty();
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

}  // namespace

std::unique_ptr<PilotWatcher> search_grid(const Settings& settings, const DistributionData& data,
                                          Setup& setup, const DataSample& sample) {
  std::vector<std::string>& findings = setup.derived.findings;
  for (const int end : {0, 1}) {
    const auto& wall = settings.walls.at(end);
    if (!wall) continue;
    findings.push_back(
        concat("wall ", end == 0 ? "left" : "right", ", diffuse at T = ", wall->temperature.label,
               wall->velocity.label != "0" ? ", sliding at " + wall->velocity.label : "",
               wall->accommodation < 1 ? concat(", accommodation ", wall->accommodation) : ""));
  }
  if (const double force = settings.collisions.force; force != 0)
    findings.push_back(concat("force ", force, " per mass, along the walls"));
  return std::make_unique<GridSearch>(settings, data, setup, sample);
}

void install_grid(const Settings& settings, const DistributionData& data, Setup& setup) {
  std::vector<double> least = setup.derived.family_values;
  least.resize(2);
  const auto model = std::make_shared<KineticModel>(settings, setup.derived.speed_bound.value,
                                                    LeastDensities{least[0], least[1]});
  setup.distribution = data.on_grid(*model, setup);
  setup.model = model;
}

}  // namespace aprelax::bgk
