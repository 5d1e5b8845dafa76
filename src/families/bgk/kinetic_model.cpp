// The discrete-velocity BGK model (Mieussens 2000). Each f_k moves at its own speed v_k, and the
// fields are the sums of (1, v_k, v_k^2 / 2) f_k dv. A diffuse wall (Maxwell 1879) re-emits the
// mass that reaches it as the Maxwellian of its own temperature.
#include "families/bgk/kinetic_model.hpp"

#include <algorithm>

#include "admissible/sets.hpp"
#include "support/dense.hpp"
#include "transport/upwind.hpp"

namespace aprelax::bgk {
namespace {

std::vector<double> speeds_of(const VelocityGrid& grid) {
  std::vector<double> speeds(grid.rows());
  for (Index k = 0; k < grid.rows(); ++k) speeds[k] = grid.v[k % grid.count];
  return speeds;
}

Matrix moment_weights(const VelocityGrid& grid) {
  Matrix weights = zero_matrix(3, grid.rows());
  std::ranges::fill(weights[2], grid.dv);
  for (Index k = 0; k < grid.count; ++k) {
    weights[0][k] = grid.dv;
    weights[1][k] = grid.dv * grid.v[k];
    weights[2][k] = grid.dv * grid.v[k] * grid.v[k] / 2;
  }
  return weights;
}

SparseMatrix specular_reflection(const VelocityGrid& grid) {
  const auto count = static_cast<int>(grid.count);
  SparseMatrix mirror(grid.rows());
  for (int k = 0; k < grid.rows(); ++k) mirror[k] = {{k - k % count + (count - 1 - k % count), 1}};
  return mirror;
}

class FreeFlight final : public Upwind {
 public:
  FreeFlight(const Settings& settings, const VelocityGrid& grid, const Variables& variables)
      : Upwind(speeds_of(grid), variables, specular_reflection(grid)), velocities_(grid.v) {
    for (const int end : {0, 1}) {
      const auto& temperature = settings.wall_temperatures.at(end);
      if (!temperature) continue;
      State wall(3);
      store_fields({1, 0, *temperature}, {wall.data(), 1}, 0, grid.dimensions);
      emitted_.at(end) = maxwellian(variables, wall);
    }
  }

  /// Central fluxes would smear the slow particles as much as the fastest.
  TileFluxes fluxes(const Tile& tile, const FluxRequest& request) const override {
    FluxRequest upwind = request;
    upwind.is_central = false;
    return Upwind::fluxes(tile, upwind);
  }

  [[nodiscard]] DomainEnd wall(Index outward) const override {
    DomainEnd end = Upwind::wall(outward);
    const std::vector<double>& emitted = emitted_.at(outward < 0 ? 0 : 1);
    if (emitted.empty()) return end;
    end.kind = Boundary::inflow;
    end.copies_edge = true;
    end.inflow = [emitted, v = velocities_, way = static_cast<double>(outward)](
                     const Moment& /*moment*/, std::span<double> f) {
      double arriving = 0;
      double leaving = 0;
      for (std::size_t k = 0; k < v.size(); ++k) {
        arriving += std::max(way * v[k], 0.0) * f[k];
        leaving += std::max(-way * v[k], 0.0) * emitted[k];
      }
      for (std::size_t k = 0; k < f.size(); ++k) {
        if (way * v[k % v.size()] < 0) f[k] = arriving / leaving * emitted[k];
      }
    };
    return end;
  }

 private:
  std::vector<double> velocities_;
  std::array<std::vector<double>, 2> emitted_;
};

void include_needs(const VelocityGrid& grid, LeastDensities least, States fields,
                   GridNeeds& needs) {
  // A gas that has shrunk onto one velocity does not tell how cold it should be. It counts as
  // having a deviation of a quarter of the spacing.
  const double coldest = grid.dv * grid.dv / 16;
  for (Index c = 0; c < fields.count; ++c) {
    GasState gas = state_of(fields.rows, c, grid.dimensions);
    gas.temperature = std::max(gas.temperature, coldest);
    if (gas.rho >= least.for_reach) include_reach(gas, kLeastDeviations, needs);
    if (gas.rho >= least.for_spacing) include_state(gas, kLeastDeviations, needs);
  }
}

}  // namespace

State maxwellian(const Variables& variables, const State& fields) {
  const StateBuffer state(3, 1);
  const RowBuffer rows(variables.count(), 1);
  deinterleave_rows(fields.data(), state.rows(), 3, 1);
  variables.of_fields(state, rows.rows());
  State f(rows.row_count());
  interleave_rows(rows.rows(), f.data(), rows.row_count(), 1);
  return f;
}

KineticModel::KineticModel(const Settings& settings, double vmax, LeastDensities least)
    : Model(euler_model(settings.dimensions)),
      collisions(std::make_shared<Collisions>(
          VelocityGrid(settings.velocities, vmax, settings.dimensions), settings.frequency)) {
  const auto own = collisions;
  variables = {.to_fields = moment_weights(grid()),
               .at_equilibrium = std::bind_front(&Collisions::maxwellians, own)};
  positives = {positives.list, std::bind_front(&Collisions::density_and_temperature, own)};
  transport = std::make_shared<FreeFlight>(settings, grid(), variables);
  relaxation = own;
  fused_step = std::bind_front(&Collisions::move_and_collide, own);
  admissible_set = [](const Model& model, const StateRanges&, const Forcing&, Boundaries) {
    return make_box_set({std::vector<Extrema>(model.variable_count(), {0, HUGE_VAL})}, false);
  };

  outputs.derive = std::bind_front(derive_moments, grid(), variables.to_fields);
  outputs.integrals = {"entropy"};
  outputs.measure = [own](States f, Rows out) { measure_entropy(*own, f, out); };
  outputs.variation_weight = grid().dv;
  outputs.distributions = {kDistributions.begin(),
                           kDistributions.begin() + grid().rows() / grid().count};
  outputs.velocities = grid().v;
  outputs.include_needs = std::bind_front(include_needs, grid(), least);
  outputs.shortfall = std::bind_front(grid_shortfall, grid());
  outputs.breakdown_advice =
      "check that the frequency of collisions is defined there, and that the velocity grid holds "
      "the gas and any inflow";
}

}  // namespace aprelax::bgk
