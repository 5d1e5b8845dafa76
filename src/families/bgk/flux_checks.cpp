// These checks estimate what the velocity grid and ap1 do to the heat flux and the stress. Between
// walls both are near their free-molecular values over 1 + delta / 2 (after Sherman 1963), where
// the rarefaction delta is the integral of nu / (eps sqrt(2 T)) over x.
#include <algorithm>
#include <cmath>
#include <numbers>

#include "families/bgk/data.hpp"
#include "schemes/one_step.hpp"
#include "setup/data_sample.hpp"

namespace aprelax::bgk {
namespace {

/// Holds nu, eps and T at the points of the data.
struct LocalGas {
  LocalGas(const Setup& setup, const Gas& gas, States data) : rows(3, data.count) {
    setup.model->relaxation->rates(data, rows.rows());
    fill_row(rows[1], setup.forcing.eps_range.min, data.count);
    if (setup.forcing.local_eps) setup.forcing.local_eps(data, rows.rows().from_row(1));
    for (Index c = 0; c < data.count; ++c) rows[2][c] = gas.state_of(data.rows, c).temperature;
  }

  [[nodiscard]] double frequency(Index c) const { return rows[0][c]; }
  [[nodiscard]] double eps(Index c) const { return rows[1][c]; }
  /// The viscosity is rho sqrt(T) times this length.
  [[nodiscard]] double free_path(Index c) const {
    return eps(c) == 0 ? 0 : eps(c) * std::sqrt(rows[2][c]) / frequency(c);
  }
  /// Returns 1 + delta / 2, if the viscosity has the length `path(c)`.
  [[nodiscard]] double resistance(double length, auto path) const {
    double sum = 0;
    for (Index c = 0; c < rows.cells(); ++c) sum += 1 / path(c);
    return 1 + sum / static_cast<double>(rows.cells()) * length / std::sqrt(8.0);
  }
  [[nodiscard]] double resistance(double length) const {
    return resistance(length, [this](Index c) { return free_path(c); });
  }

  RowBuffer rows;
};

/// Returns by what share the grid misses the mean of `weight(|v|)` in a Maxwellian at rest.
double quadrature_error(const VelocityGrid& grid, double temperature, auto weight) {
  constexpr Index kReferenceVelocities = 256;
  constexpr double kReferenceDeviations = 8;
  const auto mean_on = [&](const VelocityGrid& on) {
    double sum = 0;
    double total = 0;
    for (Index k = 0; k < on.count; ++k) {
      const double mass = on.weights[k] * std::exp(-on.v[k] * on.v[k] / (2 * temperature));
      sum += mass * weight(std::abs(on.v[k]));
      total += mass;
    }
    return sum / total;
  };
  const VelocityGrid reference({{}, kReferenceVelocities, true},
                               kReferenceDeviations * std::sqrt(temperature));
  return std::abs(mean_on(grid) / mean_on(reference) - 1);
}

/// A wall leaves a jump in f at v = 0, which a uniform grid integrates to second order only.
std::string check_wall_gas(const Settings& settings, const Setup& setup, const LocalGas& local) {
  constexpr double kLargestSilentError = 0.01;
  const VelocityGrid grid(settings.grid, setup.derived.speed_bound.value);
  const double length = setup.grid().length();
  const double resistance = local.resistance(length);
  double worst = kLargestSilentError;
  std::string fault;
  for (const auto& wall : settings.walls) {
    if (!wall || wall->accommodation == 0) continue;
    const double coldest = WallSurvey(*wall, setup.problem).coldest.temperature;
    // The gas at v = 0 keeps its first state, which puts the fluxes off by a fifth of its share or
    // so.
    constexpr double kLargestSilentRest = 5 * kLargestSilentError;
    const double at_rest = grid.dv / std::sqrt(2 * std::numbers::pi * coldest);
    if (grid.count % 2 == 1 && at_rest / resistance > kLargestSilentRest) {
      return concat("an odd number of velocities leaves about ", rounded_text(100 * at_rest, 2),
                    "% of the gas at v = 0, where it reaches no wall; set an even -bgk_velocities");
    }
    const auto judge = [&](const char* what, auto weight) {
      const double error = quadrature_error(grid, coldest, weight) / resistance;
      if (!(error > worst)) return;
      worst = error;
      fault = concat("the velocity grid does not resolve the gas of a wall at T = ", coldest,
                     ", so ", what, " off by about ", rounded_text(100 * error, 2), "%");
    };
    judge("the walls' fluxes are", [](double speed) { return speed; });
    // A force acts on a particle until it collides, or meets a wall, or the run ends.
    const double slow =
        2 * (resistance - 1) * std::sqrt(2 * coldest) + length / setup.problem.duration();
    if (settings.collisions.force != 0)
      judge("the flow along the walls is",
            [=](double speed) { return 1 + speed / slow * std::expm1(-slow / speed); });
  }
  if (fault.empty()) return "";
  return fault + (grid.is_half_range ? "; raise -bgk_velocities" : "; set -bgk_grid half_range");
}

/// Each step of ap1 takes a share s of the deviation from M that transport has built up. What lasts
/// is z (1 - s) / s of the true one, with z = nu dt / eps. Upwinding adds a viscosity of the length
/// dx / sqrt(2 pi), which the cells' moments lack and the fluxes through the faces have.
std::string check_ap1(const Settings& settings, const Setup& setup, const LocalGas& local,
                      Index finest_level) {
  constexpr double kLargestSilentError = 0.1;
  // With a smaller Knudsen number, the stress is lost beside the pressure anyway.
  constexpr double kLeastKnudsen = 1e-6;
  // Upwinding conducts heat as a gas of about this Prandtl number does.
  constexpr double kUpwindPrandtl = 10.0 / 9;
  const double refinement = std::ldexp(1.0, static_cast<int>(finest_level));
  const double dt = setup.clock().dt() / refinement;
  const double length = setup.grid().length();
  const auto stiffness = [&](Index c) { return local.frequency(c) * dt / local.eps(c); };
  const auto kept = [&](Index c) {
    if (!setup.uses_beta() || !(stiffness(c) > 0)) return 1.0;
    const auto [deviation, source, backward] = ap1_weights(local.eps(c), setup.beta(), dt);
    const double share = std::min(deviation + source * local.frequency(c), 1.0);
    return share < 1 ? stiffness(c) * (1 - share) / share : 0;
  };

  // The loss in the cells is judged against the largest stress that a gradient can cause.
  const auto path = [&](Index c) { return std::min(local.free_path(c), length); };
  double longest = 0;
  double stiffest = 0;
  Index worst = 0;
  for (Index c = 0; c < local.rows.cells(); ++c) {
    longest = std::max(longest, path(c));
    stiffest = std::max(stiffest, stiffness(c));
    if (path(c) * (1 - kept(c)) > path(worst) * (1 - kept(worst))) worst = c;
  }
  const bool has_wall = settings.walls[0] || settings.walls[1];
  const bool writes = setup.problem.writes_output;
  const bool cells_fail = path(worst) * (1 - kept(worst)) > kLargestSilentError * longest &&
                          (has_wall || longest > kLeastKnudsen * length);

  const double upwind = setup.grid().dx() / refinement / std::sqrt(2 * std::numbers::pi) *
                        (settings.grid.slides ? 1 : settings.collisions.prandtl / kUpwindPrandtl);
  const double ratio = local.resistance(length) / local.resistance(length, [&](Index c) {
    return local.free_path(c) * kept(c) + upwind;
  });
  const bool walls_fail = has_wall && ratio > 1 + kLargestSilentError;
  if (!(writes && cells_fail) && !(walls_fail && (writes || finest_level == 0))) return "";

  std::vector<std::string> faults;
  if (cells_fail)
    faults.push_back(concat("the cells have only ", std::round(100 * kept(worst)), "% of them"));
  if (walls_fail)
    faults.push_back(
        concat("the walls get about ", rounded_text(ratio, 2), " times the true ones"));
  return concat("ap1 cannot give the heat flux or the stress with a step of up to ",
                rounded_text(stiffest, 2), " collision times: ", join(faults, ", and "),
                "; use -scheme ap2");
}

/// Returns the width of the thinnest layer that diffuses from a wall into the gas, or infinity.
double thinnest_layer(const Settings& settings, const Setup& setup, const LocalGas& local,
                      States data) {
  constexpr double kSameState = 1e-9;
  double width = HUGE_VAL;
  for (const int end : {0, 1}) {
    const auto& wall = settings.walls.at(end);
    if (!wall || wall->accommodation == 0) continue;
    const WallSurvey survey(*wall, setup.problem);
    const Index c = end * (data.count - 1);
    const GasState gas = settings.grid.state_of(data.rows, c);
    const double speed = std::sqrt(gas.temperature);
    const double jump = std::abs(survey.hottest.temperature / gas.temperature - 1) +
                        std::abs(survey.hottest.w - gas.w) / speed;
    // A run that goes on from a file has had all the time since 0.
    const double age =
        std::min(survey.time_scale, jump > kSameState ? setup.problem.final_time : HUGE_VAL);
    const double path = local.free_path(c);
    if (path > 0) width = std::min(width, std::max(path, std::sqrt(path * speed * age)));
  }
  return width;
}

/// Limited slopes leave a viscosity of the length dx^3 / L^2 or so, in the longest wave between
/// walls. A layer at a wall needs some cells too.
std::string check_mesh(const Settings& settings, const Setup& setup, const LocalGas& local,
                       States data, Index finest_level) {
  constexpr double kLargestSilentShare = 0.1;
  constexpr double kCellsPerLayer = 2.5;
  const double length = setup.grid().length();
  const double cells =
      std::ldexp(static_cast<double>(setup.grid().cells), static_cast<int>(finest_level));
  const double path = length / std::sqrt(8.0) / (local.resistance(length) - 1);
  const double layer = thinnest_layer(settings, setup, local, data);
  const double for_path = path > 0 ? std::cbrt(length / (kLargestSilentShare * path)) : 0;
  const double for_layer = kCellsPerLayer * length / layer;
  if (!(std::max(for_path, for_layer) > cells)) return "";
  return concat("the mesh is too coarse for the walls' heat flux and stress: ",
                for_layer > for_path
                    ? concat("the layer at a wall is only about ", rounded_text(layer, 2), " wide")
                    : concat("its own dissipation is not small beside that of a mean free path of ",
                             rounded_text(path, 2)),
                "; set -da_grid_x ", std::ceil(std::max(for_path, for_layer)), " or more");
}

}  // namespace

void check_fluxes(const Settings& settings, Setup& setup, const DataSample& sample,
                  Index finest_level) {
  if (setup.forcing.eps_range.max == 0 || setup.problem.duration() == 0) return;
  const LocalGas local(setup, settings.grid, sample.data());
  const auto warn = [&](const std::string& text) {
    if (!text.empty()) setup.derived.warnings.push_back(text);
  };
  if (!setup.derived.warned_of_speed) warn(check_wall_gas(settings, setup, local));
  if (setup.problem.scheme.name == "ap1" && setup.forcing.relaxes())
    warn(check_ap1(settings, setup, local, finest_level));
  // A study reports the walls only in its output files.
  const bool reports_walls = (settings.walls[0] || settings.walls[1]) &&
                             (setup.problem.writes_output || finest_level == 0);
  if (setup.problem.scheme.order > 1 && reports_walls)
    warn(check_mesh(settings, setup, local, sample.data(), finest_level));
}

}  // namespace aprelax::bgk
