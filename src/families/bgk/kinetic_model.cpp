// The discrete-velocity BGK model (Mieussens 2000). Each f_k moves at its own speed v_k, and the
// fields are sums of f over the velocities.
#include "families/bgk/kinetic_model.hpp"

#include <algorithm>

#include "families/bgk/grid_needs.hpp"
#include "families/bgk/realizable_set.hpp"
#include "support/dense.hpp"

namespace aprelax::bgk {
namespace {

Matrix moment_weights(const VelocityGrid& grid) {
  Matrix weights = zero_matrix(grid.field_count(), grid.rows());
  for (Index k = 0; k < grid.count; ++k) {
    const double weight = grid.dv * grid.weights[k];
    weights[kRho][k] = weight;
    weights[kMomentum][k] = weight * grid.v[k];
    weights[kEnergy][k] = weight * grid.v[k] * grid.v[k] / 2;
    if (grid.has_transverse()) weights[kEnergy][kAcross * grid.count + k] = weight;
    if (grid.slides) weights[kSlidingMomentum][kAlong * grid.count + k] = weight;
  }
  return weights;
}

void include_needs(const VelocityGrid& grid, LeastDensities least, States fields,
                   GridNeeds& needs) {
  // A gas that has shrunk onto one velocity does not tell how cold it should be. It counts as
  // having a deviation of a quarter of the spacing.
  for (Index c = 0; c < fields.count; ++c) {
    GasState gas = grid.state_of(fields.rows, c);
    const double spacing = grid.is_half_range ? grid.spacing_at(gas.u) : grid.dv;
    gas.temperature = std::max(gas.temperature, spacing * spacing / 16);
    if (gas.rho >= least.for_reach) include_reach(gas, kLeastDeviations, needs);
    if (gas.rho >= least.for_spacing) include_state(grid, gas, kLeastDeviations, needs);
  }
}

}  // namespace

KineticModel::KineticModel(const Settings& settings, double vmax, LeastDensities least)
    : Model(euler_model(settings.grid)),
      collisions(std::make_shared<Collisions>(VelocityGrid(settings.grid, vmax),
                                              settings.collisions, least.for_spacing)) {
  const auto own = collisions;
  variables = {.to_fields = moment_weights(grid()),
               .at_equilibrium = std::bind_front(&Collisions::maxwellians, own),
               .signed_count = grid().slides ? grid().rows() - kAlong * grid().count : 0};
  positives = {positives.list, std::bind_front(&Collisions::density_and_temperature, own)};
  const auto flight = std::make_shared<FreeFlight>(settings.walls, grid(), variables);
  transport = flight;
  relaxation = own;
  fused_step = std::bind_front(&Collisions::move_and_collide, own);
  admissible_set = [own](const Model&, const StateRanges&, const Forcing& forcing, Boundaries) {
    return realizable_set(own->grid(), forcing.relaxes() ? own->signed_density() : HUGE_VAL);
  };

  outputs.derive = std::bind_front(derive_moments, grid(), variables.to_fields);
  outputs.integrals = {"entropy"};
  outputs.measure = [own](States f, Rows out) { measure_entropy(*own, f, out); };
  outputs.variation_weight = grid().dv;
  outputs.distributions = {kPartNames.begin(), kPartNames.begin() + grid().parts};
  outputs.velocities = grid().v;
  for (const double weight : grid().weights) outputs.velocity_weights.push_back(weight * grid().dv);
  if (settings.walls[0] || settings.walls[1]) {
    outputs.wall_loads = {"pressure", "shear_stress", "heat_flux"};
    outputs.loads_of = std::bind_front(&FreeFlight::loads, flight);
  }
  outputs.include_needs = std::bind_front(include_needs, grid(), least);
  outputs.shortfall = std::bind_front(grid_shortfall, grid());
  outputs.breakdown_advice =
      "check that the frequency of collisions is defined there, and that the velocity grid holds "
      "the gas and any inflow";
}

}  // namespace aprelax::bgk
