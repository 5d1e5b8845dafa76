// Maxwell's wall (Maxwell 1879) mirrors the share 1 - a of the particles that reach it. It re-emits
// the rest as the Maxwellian of its own temperature and velocity, so dense that no mass passes.
#include "families/bgk/walls.hpp"

#include <algorithm>
#include <cmath>

namespace aprelax::bgk {
namespace {

AveragedFormula of_time(const FormulaText& formula) {
  Expressions graph;
  const Expressions::Id value = formula.parse({{"t", graph.input(1)}}, graph);
  return {graph, value};
}

std::vector<double> speeds_of(const VelocityGrid& grid) {
  std::vector<double> speeds(grid.rows());
  for (Index k = 0; k < grid.rows(); ++k) speeds[k] = grid.v[k % grid.count];
  return speeds;
}

SparseMatrix specular_reflection(const VelocityGrid& grid) {
  const auto count = static_cast<int>(grid.count);
  SparseMatrix mirror(grid.rows());
  for (int k = 0; k < grid.rows(); ++k) mirror[k] = {{k - k % count + (count - 1 - k % count), 1}};
  return mirror;
}

State maxwellian(const Variables& variables, const Gas& gas, const GasState& state) {
  State fields(gas.field_count());
  gas.store_fields(state, {fields.data(), 1}, 0);
  return variables.of_state(fields);
}

}  // namespace

WallGas::WallGas(const Wall& wall) : formulas_{of_time(wall.temperature), of_time(wall.velocity)} {}

GasState WallGas::operator()(const Moment& moment) const {
  return varies() ? evaluate(moment) : first_;
}

GasState WallGas::evaluate(const Moment& moment) const {
  const double x = 0;
  for (const int n : {0, 1}) formulas_.at(n)(&x, &x, 1, 0, moment, rows_[n], nullptr);
  return {1, 0, *rows_[0], *rows_[1]};
}

WallSurvey::WallSurvey(const Wall& wall, const Problem& problem) {
  constexpr Index kWallTimes = 4096;
  const WallGas gas(wall);
  GasState last = gas({problem.start_time});
  GasState variation;
  for (Index n = 0; n <= (gas.varies() ? kWallTimes : 0); ++n) {
    const double time =
        std::lerp(problem.start_time, problem.final_time, static_cast<double>(n) / kWallTimes);
    const GasState state = gas({time});
    const std::string when = gas.varies() ? concat(" at t = ", time) : "";
    if (!(state.temperature > 0 && std::isfinite(state.temperature)))
      refuse(wall.temperature.subject, " must be positive, not ", state.temperature, when);
    if (!std::isfinite(state.w))
      refuse(wall.velocity.subject, " must be finite, not ", state.w, when);
    if (state.temperature < coldest.temperature) coldest = state;
    if (state.temperature > hottest.temperature) hottest = state;
    velocities = {std::min(velocities.min, state.w), std::max(velocities.max, state.w)};
    variation.temperature += std::abs(state.temperature - last.temperature);
    variation.w += std::abs(state.w - last.w);
    last = state;
  }
  for (const auto& [range, total] :
       {std::pair{hottest.temperature - coldest.temperature, variation.temperature},
        {velocities.max - velocities.min, variation.w}}) {
    if (total > 0) time_scale = std::min(time_scale, problem.duration() * range / total);
  }
}

FreeFlight::FreeFlight(const Walls& walls, const VelocityGrid& grid, const Variables& variables)
    : Upwind(speeds_of(grid), variables, specular_reflection(grid)),
      walls_(walls),
      grid_(grid),
      distribution_(variables) {
  for (const int end : {0, 1}) {
    if (const auto& wall = walls.at(end)) gases_.at(end).emplace(*wall);
  }
}

/// Central fluxes would smear the slow particles as much as the fastest.
TileFluxes FreeFlight::fluxes(const Tile& tile, const FluxRequest& request) const {
  FluxRequest upwind = request;
  upwind.is_central = false;
  return Upwind::fluxes(tile, upwind);
}

DomainEnd FreeFlight::wall(Index outward) const {
  DomainEnd end = Upwind::wall(outward);
  const auto& given = walls_.at(outward < 0 ? 0 : 1);
  const auto& gas = gases_.at(outward < 0 ? 0 : 1);
  if (!given || !gas) return end;
  end.kind = Boundary::inflow;
  end.copies_edge = true;
  end.inflow = [this, &own = *gas, diffuse = given->accommodation,
                way = static_cast<double>(outward), last = GasState{},
                emitted = State{}](const Moment& moment, std::span<double> f) mutable {
    const GasState now = own(moment);
    if (emitted.empty() || now.temperature != last.temperature || now.w != last.w)
      emitted = maxwellian(distribution_, grid_, last = now);
    double arriving = 0;
    double leaving = 0;
    for (Index k = 0; k < grid_.count; ++k) {
      const double toward = way * grid_.v[k] * grid_.weights[k];
      arriving += std::max(toward, 0.0) * f[k];
      leaving += std::max(-toward, 0.0) * emitted[k];
    }
    const double density = diffuse * arriving / leaving;
    for (Index k = 0; k < std::ssize(f); ++k) {
      if (way * speeds[k] < 0) f[k] = density * emitted[k] + (1 - diffuse) * f[mirror[k][0].first];
    }
  };
  return end;
}

std::vector<double> FreeFlight::wall_data(const Moment& moment) const {
  std::vector<double> values;
  for (const auto& gas : gases_) {
    if (!gas) continue;
    const GasState state = (*gas)(moment);
    values.insert(values.end(), {state.temperature, state.w});
  }
  return values;
}

/// No mass passes, so only the energy depends on the frame: it includes the work of the stress.
std::vector<double> FreeFlight::loads(int end, const Moment& moment,
                                      std::span<const double> fluxes) const {
  const auto& gas = gases_.at(end);
  const double stress = grid_.slides ? fluxes[kSlidingMomentum] : 0;
  return {fluxes[kMomentum], stress, fluxes[kEnergy] - (gas ? (*gas)(moment).w : 0) * stress};
}

}  // namespace aprelax::bgk
