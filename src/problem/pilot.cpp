#include "problem/pilot.hpp"

#include <algorithm>
#include <cmath>

#include "problem/stability.hpp"
#include "schemes/entropy_guard.hpp"
#include "schemes/tile_sweep.hpp"

namespace aprelax {
namespace {

constexpr double kPilotCfl = 0.4;

/// Of cells.
double most_updates(const Model& model) {
  return 4e6 * model.field_count() / model.variable_count();
}

double crossings(const Setup& setup) {
  const Problem& problem = setup.problem;
  return (problem.final_time - problem.start_time) * setup.model->largest_speed() /
         problem.grid.length();
}

Grid pilot_grid(const Setup& setup) {
  const double affordable = std::sqrt(most_updates(*setup.model) * kPilotCfl / crossings(setup));
  return {
      setup.grid().left, setup.grid().right,
      static_cast<Index>(std::clamp(affordable, setup.model->is_kinetic() ? 48.0 : 128.0, 512.0))};
}

/// The mean of the sample's points in each cell, or else the nearest one.
RowBuffer coarsened(const DataSample& sample, const Grid& grid) {
  RowBuffer cells(sample.states.row_count(), grid.cells);
  const auto first_from = [&](double x) {
    return std::min(std::ranges::lower_bound(sample.x, x) - sample.x.begin(), std::ssize(sample.x));
  };
  for (Index c = 0; c < grid.cells; ++c) {
    const double x = grid.centre(c);
    Range points{first_from(x - grid.dx() / 2), first_from(x + grid.dx() / 2)};
    if (points.empty()) {
      const Index next = points.begin;
      const bool back =
          next == std::ssize(sample.x) || (next > 0 && x - sample.x[next - 1] < sample.x[next] - x);
      points = back ? Range{next - 1, next} : Range{next, next + 1};
    }
    for (Index k = 0; k < cells.row_count(); ++k) {
      const double* values = sample.states[k];
      for (Index i = points.begin; i < points.end; ++i)
        cells[k][c] += (values[i] - values[points.begin]) / static_cast<double>(points.size());
      cells[k][c] += values[points.begin];
    }
  }
  return cells;
}

/// To three digits, so that processors that round differently derive the same value.
double rounded_bound(double value) { return rounded(value, 3); }

/// The largest dR/dv and speed that the solution shows. Data that no bound serves have a warning of
/// their own, and get none.
struct Needs {
  Peak rate;
  Peak speed;
  /// A wave of a nonlinear flux that was too fast for the pilot itself.
  std::optional<double> excess_speed;
};

/// Which speed the bound must bound.
enum class Measure { none, on_equilibrium, with_source };

Needs find_needs(const Setup& setup, const DataSample& sample, Index finest_level, Measure speed) {
  const bool with_source = setup.forcing.uses_relaxation_term();
  const StabilityProbe probe(*setup.model);
  Needs needs;
  const auto look = [&](Rows fields, Index cells, double /*time*/) {
    for_each_piece({0, cells}, kBatchCells, [&](Range batch) {
      const Rows rows = fields.from_cell(batch.begin);
      if (with_source) probe.include_rate(rows, batch, needs.rate);
      if (speed != Measure::none)
        probe.include_speed(*setup.bound(), rows, batch, speed == Measure::with_source,
                            needs.speed);
    });
    // Far beyond its speed the run means nothing.
    return !setup.model->has_linear_flux() ||
           needs.speed.value < 1.5 * setup.model->largest_speed();
  };
  look(sample.states.rows(), sample.states.cells(), 0);
  look(sample.inflow.rows(), sample.inflow.cells(), 0);
  if (std::isinf(needs.speed.value) && needs.speed.value > 0) return {};
  constexpr Index kLooks = 512;
  const auto run = [&](double eps) {
    const auto breakdown = run_pilot(setup, sample, eps, kLooks, look);
    if (breakdown && !needs.excess_speed) needs.excess_speed = breakdown->excess_speed();
  };
  run(setup.eps());
  if (!with_source || setup.forcing.local_eps) return needs;

  // A mesh that resolves eps sees the states inside a shock, which are far from equilibrium.
  const double eps_per_dx = 2 * setup.beta / setup.model->largest_speed();
  const double finest_dx = std::ldexp(setup.grid().dx(), -static_cast<int>(finest_level));
  const double resolved_eps = eps_per_dx * pilot_grid(setup).dx();
  const double stretched_eps =
      std::min(setup.eps() / finest_dx * pilot_grid(setup).dx(), resolved_eps);
  if (!setup.model->has_linear_source &&
      stretched_eps > std::max(2 * setup.eps(), resolved_eps / 100))
    run(stretched_eps);
  return needs;
}

// A coarse mesh rounds peaks off, and a first-order scheme overshoots.
constexpr double kDoubt = 1.02;
constexpr double kPilotMargin = 1.15;

void set_speed(Setup& setup, double speed) {
  setup.speed_bound = rounded_bound(setup.bound()->for_speed(speed));
  setup.model = setup.problem.model.build(setup.speed_bound, setup.eps());
  setup.piloted_speed = true;
}

/// The solution depends on the speed bound, so each new one is tried again. Nothing if none will
/// do.
std::optional<Needs> settle_speed(Setup& setup, const DataSample& sample, Index finest_level,
                                  Measure speed) {
  constexpr int kMostTries = 8;
  Setup trial = setup;
  for (int tries = 0; tries < kMostTries; ++tries) {
    const Needs needs = find_needs(trial, sample, finest_level, speed);
    if (kDoubt * needs.speed.value <= trial.model->largest_speed()) {
      setup = trial;
      return needs;
    }
    if (std::isinf(needs.speed.value)) break;
    set_speed(trial, kPilotMargin * needs.speed.value);
  }
  return {};
}

/// The bound of a nonlinear flux only sets the step, so the pilot may take one that is far too
/// high. Where its speeds have no bound, the run itself will say so.
Needs settle_waves(Setup& setup, const DataSample& sample, Index finest_level) {
  constexpr int kMostTries = 6;
  Setup trial = setup;
  Needs needs = find_needs(trial, sample, finest_level, Measure::on_equilibrium);
  for (int tries = 1;
       tries < kMostTries && needs.excess_speed && std::isfinite(*needs.excess_speed); ++tries) {
    set_speed(trial, 2 * *needs.excess_speed);
    needs = find_needs(trial, sample, finest_level, Measure::on_equilibrium);
  }
  if (kDoubt * needs.speed.value > setup.model->largest_speed() && std::isfinite(needs.speed.value))
    set_speed(setup, kPilotMargin * needs.speed.value);
  return needs;
}

}  // namespace

std::optional<Breakdown> run_pilot(const Setup& setup, const DataSample& sample, double eps,
                                   Index looks, const PilotWatch& watch) {
  const Model& model = *setup.model;
  const Problem& problem = setup.problem;
  const Grid grid = pilot_grid(setup);
  const double all_steps =
      std::ceil((crossings(setup) * static_cast<double>(grid.cells) +
                 (problem.final_time - problem.start_time) * setup.source_rate) /
                kPilotCfl);
  if (!(all_steps > 0 && std::isfinite(all_steps))) return {};
  const auto steps = static_cast<Index>(
      std::min(all_steps, most_updates(*setup.model) / static_cast<double>(grid.cells)));
  const double dt = (problem.final_time - problem.start_time) / all_steps;

  const SchemeKind& kind = *std::ranges::find(scheme_kinds(), "ap2", &SchemeKind::name);
  const RowBuffer fields = coarsened(sample, grid);
  Equations equations{setup.model, setup.forcing, grid, problem.boundaries.periodic()};
  Forcing& forcing = equations.forcing;
  if (!forcing.local_eps && forcing.relaxes()) forcing.eps_range = {eps, eps};
  const RowBuffer state(kind.rows(model, forcing), grid.cells);
  if (setup.distribution) {
    setup.distribution->cell_averages(grid, {0, grid.cells}, state.rows());
  } else {
    multiply_rows(model.to_characteristic, fields.rows(), state.rows(), grid.cells);
  }
  StateRanges ranges;
  ranges.include(model, fields.rows(), grid.cells);
  ranges.include(model, sample.inflow.rows(), sample.inflow.cells());
  equations.box = find_invariant_box(model, ranges, forcing, problem.boundaries);
  if (equations.relaxes() || model.field_count() == 1)
    equations.inflections = find_inflections(model, ranges.of_u());
  const InitialLayer layer{.slowest_rate = forcing.eps_range.max == 0 ? INFINITY : 0};
  const auto plan = std::make_shared<SweepPlan>(kind.span, dt, layer, Range{0, steps});
  const auto scheme = kind.make({.equations = equations,
                                 .dt = dt,
                                 .start_time = problem.start_time,
                                 .fastest_wave = kind.largest_cfl * grid.dx() / dt,
                                 .sweeps = plan});
  const Range cells{0, grid.cells};
  TileSweep sweep(
      equations, kind, {.tile_cells = grid.cells, .ghosts = kind.reach, .one_tile = true}, 0,
      domain_ends(setup.model, forcing, problem.boundaries, cells, [&](Index cell, Rows out) {
        copy_rows(state.rows().from_cell(cell), out, model.variable_count(), 1);
      }));
  const Index interval = divide_up(steps, looks);
  for (Index step = 0; step < steps;) {
    // Much happens in the first steps.
    const Index next = std::min(steps, step + std::clamp<Index>(step / 4, 1, interval));
    const Range sweeps{plan->sweeps_before(step), plan->sweeps_before(next)};
    if (auto breakdown = sweep.advance(*scheme, state.rows(), cells, sweeps, state.rows()))
      return breakdown;
    multiply_rows(model.to_fields, state.rows(), fields.rows(), grid.cells);
    step = next;
    if (!watch(fields.rows(), grid.cells, problem.start_time + static_cast<double>(step) * dt))
      break;
  }
  return {};
}

void raise_beta(Setup& setup, double rate) {
  if (kDoubt * rate <= setup.beta || !std::isfinite(rate)) return;
  setup.beta = rounded_bound(kPilotMargin * rate);
  setup.piloted_beta = true;
}

void raise_bounds_by_pilot(Setup& setup, const DataSample& sample, Index finest_level) {
  const Problem& problem = setup.problem;
  const bool with_source = setup.forcing.uses_relaxation_term();
  const bool of_waves = !setup.model->has_linear_flux();
  const bool of_speed =
      setup.bound() != nullptr && !problem.speed_bound && (of_waves || setup.forcing.relaxes());
  const bool of_beta = !problem.beta && problem.scheme.uses_beta && with_source;
  if (!of_speed && !of_beta) return;

  const Measure speed = !of_speed     ? Measure::none
                        : with_source ? Measure::with_source
                                      : Measure::on_equilibrium;
  std::optional<Needs> needs = of_speed && of_waves
                                   ? settle_waves(setup, sample, finest_level)
                                   : settle_speed(setup, sample, finest_level, speed);
  if (!needs) {
    if (with_source) needs = settle_speed(setup, sample, finest_level, Measure::on_equilibrium);
    const SpeedBound& bound = *setup.bound();
    setup.warnings.push_back(
        concat("the sub-characteristic condition fails: a pilot run finds no ", bound.symbol,
               " that bounds ", bound.measured_symbols[needs ? 1 : 0],
               needs ? concat(", as dR/dv falls to 0 on this solution; ", bound.symbol, " bounds ",
                              bound.measured_symbols[0], " only")
                     : ", as the solution grows with it; do not trust the result"));
    setup.warned_of_speed = true;
  }
  if (of_beta && needs) raise_beta(setup, needs->rate.value);
}

}  // namespace aprelax
