// The pilot run solves the problem with ap2, which needs no beta. Its mesh does not depend on the
// user's, and every rank does the same run for itself, so all meshes and ranks derive the same
// values.
#include "setup/pilot.hpp"

#include <algorithm>
#include <cmath>

#include "parallel/log_event.hpp"
#include "problem/forcing_formulas.hpp"
#include "schemes/tile_sweep.hpp"
#include "setup/inflections.hpp"
#include "setup/stages.hpp"

namespace aprelax {
namespace {

/// The pilot takes this share of its scheme's largest CFL number, which leaves room for waves that
/// are faster than the bound.
constexpr double kPilotCflShare = 0.8;
/// A step of the pilot over one cell's width costs about as much as this many updates.
constexpr double kUpdatesPerCrossing = 2.5;
/// This many cell updates take some tens of milliseconds. A distribution gets as many per field.
constexpr double kMostPilotUpdates = 4e6;
/// An update that needs the general solve counts as this many.
constexpr double kCostlyUpdates = 8;
/// The mesh is as fine as those updates allow, within these bounds.
constexpr double kMostPilotCells = 512;
constexpr double kFewestPilotCells = 128;
constexpr double kFewestDistributionCells = 48;
/// Much happens in the first steps, so looks are at most this fraction of the steps so far apart.
constexpr Index kStepsPerEarlyGap = 4;

double most_updates(const Setup& setup) {
  const Model& model = *setup.model;
  const double updates = kMostPilotUpdates * model.field_count() / model.variable_count();
  if (setup.problem.keeps_first_methods ||
      !(setup.forcing.may_turn_stiff || depends_on_path(setup)))
    return updates;
  // With constant speeds the step does not depend on the pilot, so a large network gets less of
  // one.
  const double size = model.has_linear_flux() ? model.relaxed_count() / kCostlyUpdates : 0;
  return updates / kCostlyUpdates / std::max(1.0, size * size);
}

double crossings(const Setup& setup) {
  return setup.problem.duration() * setup.largest_speed() / setup.grid().length();
}

Grid pilot_grid(const Setup& setup) {
  const double affordable =
      std::sqrt(most_updates(setup) * (1 / kUpdatesPerCrossing) / crossings(setup));
  const double fewest = setup.distribution ? kFewestDistributionCells : kFewestPilotCells;
  return {setup.grid().left, setup.grid().right,
          static_cast<Index>(std::clamp(affordable, fewest, kMostPilotCells))};
}

/// Writes the mean of the points in each cell, or else the nearest one.
void coarsen(States sampled, const Grid& grid, Index fields, Rows cells) {
  const std::span<const double> x(sampled.x, sampled.count);
  const auto first_from = [&](double place) {
    return std::ranges::lower_bound(x, place) - x.begin();
  };
  for (Index c = 0; c < grid.cells; ++c) {
    const double centre = grid.centre(c);
    Range points{first_from(centre - grid.dx() / 2), first_from(centre + grid.dx() / 2)};
    if (points.empty()) {
      const Index next = points.begin;
      const bool back =
          next == std::ssize(x) || (next > 0 && centre - x[next - 1] < x[next] - centre);
      points = back ? Range{next - 1, next} : Range{next, next + 1};
    }
    for (Index k = 0; k < fields; ++k) {
      const double* values = sampled[k];
      for (Index i = points.begin; i < points.end; ++i)
        cells[k][c] += (values[i] - values[points.begin]) / static_cast<double>(points.size());
      cells[k][c] += values[points.begin];
    }
  }
}

Equations pilot_equations(const Setup& setup, const Grid& grid, double dt, double eps, States data,
                          States inflow) {
  const Model& model = *setup.model;
  Equations equations{setup.model, setup.forcing, grid, setup.problem.boundaries.periodic()};
  Forcing& forcing = equations.forcing;
  if (setup.problem.forcing.drives())
    forcing = make_forcing(setup.problem, setup.model, grid.dx(), dt, setup.derived.solves_source);
  if (!forcing.local_eps && forcing.relaxes()) forcing.eps_range = {eps, eps};
  StateRanges ranges;
  ranges.include(model, data);
  ranges.include(model, inflow);
  equations.scales = ranges.scales(model, grid);
  equations.inflections = setup.derived.inflections;
  include_inflections(equations, ranges, equations.inflections);
  equations.admissible = model.admissible_set(model, ranges, forcing, setup.problem.boundaries);
  if (!setup.problem.keeps_first_methods) equations.ratios = ranges.ratios;
  return equations;
}

/// Takes one try, in which `eps` replaces one that is the same everywhere.
void try_pilot(const Setup& setup, const DataSample& sample, double eps,
               const std::vector<PilotWatcher*>& watchers) {
  const LogEvent event(Event::pilot);
  const Model& model = *setup.model;
  const Problem& problem = setup.problem;
  const Grid grid = pilot_grid(setup);
  const Range cells{0, grid.cells};
  const SchemeKind& kind = problem.keeps_first_methods
                               ? first_pilot_kind()
                               : *std::ranges::find(scheme_kinds(), "ap2", &SchemeKind::name);
  const double cfl = kPilotCflShare * kind.largest_cfl;
  const double all_steps = std::ceil((crossings(setup) * static_cast<double>(grid.cells) +
                                      problem.duration() * setup.explicit_rate()) /
                                     cfl);
  if (!(all_steps > 0 && all_steps < static_cast<double>(kMostSteps))) return;
  const auto steps = static_cast<Index>(std::min(
      all_steps,
      most_updates(setup) / (kUpdatesPerCrossing * cfl * static_cast<double>(grid.cells))));
  const double dt = problem.duration() / all_steps;

  const RowBuffer rows(model.field_count(), grid.cells);
  const Centres centres(grid, cells);
  const States fields = centres.of(rows.rows());
  coarsen(sample.data(), grid, model.field_count(), fields.rows);
  const Equations equations = pilot_equations(setup, grid, dt, eps, fields, sample.inflow());

  const RowBuffer state(kind.rows(model, equations.forcing), grid.cells);
  if (setup.distribution) {
    setup.distribution->cell_averages(grid, cells, state.rows());
  } else {
    model.variables.of_fields(fields, state.rows());
  }

  if (setup.coefficients) {
    const StateBuffer values(model.coefficients.count(), sample.x());
    setup.coefficients->point_values(sample.x(), values.rows());
    coarsen(values, grid, model.coefficients.count(),
            state.rows().from_row(model.variable_count()));
  }
  InitialLayer layer{.slowest_rate = equations.forcing.eps_range.max == 0 ? INFINITY : 0,
                     .time_scale = problem.duration()};
  if (!problem.keeps_first_methods && (equations.forcing.stiff || depends_on_path(setup))) {
    // One jump follows the fastest processes, which the first sweeps would get wrong.
    layer.slowest_rate = INFINITY;
    layer.ends_in_equilibrium = false;
  } else if (!kind.has_history && equations.relaxes() && layer.slowest_rate == 0) {
    // A few short sweeps keep data that are far from equilibrium from overshooting it.
    layer.size = 1;
    layer.budget = 0;
    layer.slowest_rate = layer.fastest_rate = setup.beta() / equations.forcing.eps_range.min;
  }
  const StepControl control({kind.order, kind.has_history, dt, layer, {0, steps}}, dt,
                            kind.largest_cfl * grid.dx());
  const Clock clock{problem.final_time, static_cast<Index>(all_steps), problem.start_time};
  const auto scheme = kind.make(equations, setup.beta());
  const auto initial = [&](Index cell, Rows out) {
    copy_rows(state.rows().from_cell(cell), out, model.cell_rows(), 1);
  };
  TileSweep sweep(equations, kind,
                  {.tile_cells = grid.cells, .ghosts = kind.reach, .one_tile = true}, 0,
                  domain_ends(model, equations.forcing, problem.boundaries, cells, initial,
                              setup.held_variables()));

  // Each watcher that is still looking stands under the step of its next look.
  std::multimap<Index, PilotWatcher*> due;
  for (PilotWatcher* watcher : watchers) due.emplace(1, watcher);
  for (Index step = 0; !due.empty();) {
    const auto [next, watcher] = *due.begin();
    if (next > step) {
      const Range sweeps{control.plan().sweeps_before(step), control.plan().sweeps_before(next)};
      if (const auto breakdown = sweep.advance(*scheme, state.rows(), cells,
                                               control.sweeps(clock, sweeps), state.rows())) {
        for (const auto& each : due) each.second->notice(*breakdown);
        return;
      }
      multiply_rows(model.variables.to_fields, state.rows(), fields.rows, grid.cells);
      step = next;
    }
    due.erase(due.begin());
    const double time = problem.start_time + static_cast<double>(step) * dt;
    if (!watcher->look(setup, fields, time) || step == steps) continue;
    const Index gap =
        std::clamp<Index>(step / kStepsPerEarlyGap, 1, divide_up(steps, watcher->looks));
    due.emplace(std::min(steps, step + gap), watcher);
  }
}

}  // namespace

void run_pilot(Setup& setup, const DataSample& sample, std::vector<PilotWatcher*> watchers) {
  std::erase_if(watchers,
                [](const PilotWatcher* each) { return each == nullptr || each->looks == 0; });
  const auto inputs = [&] {
    return std::pair(setup.derived.speed_bound.value, setup.explicit_rate());
  };
  while (!watchers.empty()) {
    for (PilotWatcher* watcher : watchers) watcher->start(setup);
    try_pilot(setup, sample, setup.eps(), watchers);
    const auto tried = inputs();
    while (!watchers.empty() && inputs() == tried) {
      PilotWatcher* first = watchers.front();
      if (const auto eps = first->second_eps(setup, pilot_grid(setup).dx()))
        try_pilot(setup, sample, *eps, {first});
      if (!first->settle(setup)) break;
      watchers.erase(watchers.begin());
    }
  }
}

}  // namespace aprelax
