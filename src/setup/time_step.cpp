// The CFL condition (Courant, Friedrichs and Lewy 1928), with the largest speed c and the rate r of
// an explicit source. Upwinding with a decay is stable while c dt/dx + r dt/2 <= 1, so the step
// keeps both that sum and r dt within the CFL number.
#include <cmath>

#include "setup/stages.hpp"

namespace aprelax {
namespace {

/// Cells narrower than this share of their x cannot be told apart. Near x = 0, their width must
/// also stay far from underflow.
constexpr double kNarrowestCell = 1e-15;
constexpr double kSmallestDomain = 1e-200;
/// A number of steps that rounding has pushed past a whole one by this share still counts as that
/// one.
constexpr double kStepRounding = 1e-12;
/// A scheme whose step must resolve eps may take this many. No number of ranks makes up for more.
constexpr double kMostStiffSteps = 1e10;

void check_size(const Grid& grid, double cells, double steps, const std::string& advice) {
  if (cells > static_cast<double>(kMostCells)) {
    refuse(cells, " cells are more than the limit of ", kMostCells, "; ", advice);
  }
  const double dx = grid.length() / cells;
  if (!(dx >
        kNarrowestCell * std::max({std::abs(grid.left), std::abs(grid.right), kSmallestDomain}))) {
    refuse("-domain: cells of width ", dx, " are too narrow to tell apart in double precision");
  }
  if (!(steps <= static_cast<double>(kMostSteps))) {
    refuse(steps, " steps are more than the limit of ", kMostSteps, "; ", advice);
  }
}

/// Returns the steps that keep beta dt / eps within the CFL number.
double steps_to_resolve_eps(const Setup& setup, double transport_steps) {
  const Problem& problem = setup.problem;
  const std::string scheme = concat("-scheme ", problem.scheme.name);
  const double eps = setup.forcing.eps_range.min;
  if (eps == 0) {
    refuse(scheme,
           " needs a step of the order of eps, so it cannot run at eps = 0; use -scheme ap1");
  }
  const double steps = problem.duration() * setup.beta() / (setup.derived.cfl.value * eps);
  const double to_take =
      problem.max_steps ? std::min(steps, static_cast<double>(*problem.max_steps)) : steps;
  if (steps > transport_steps && (to_take > kMostStiffSteps || steps > kMostSteps)) {
    refuse(scheme, " needs ", rounded_text(steps, 3), " steps at eps = ", eps,
           " and would never finish (the limit is ", kMostStiffSteps,
           "); use -scheme ap1, whose step does not depend on eps");
  }
  return steps;
}

}  // namespace

double Setup::steps_per_time(double speed) const {
  const double of_source = explicit_rate() / derived.cfl.value;
  const double of_waves = speed / (derived.cfl.value * grid().dx());
  return std::max({of_waves + of_source / 2, of_source, 1 / problem.largest_dt.value_or(HUGE_VAL)});
}

Clock choose_clock(const Setup& setup) {
  const Problem& problem = setup.problem;
  const double span = problem.duration();
  double quotient = span * setup.steps_per_time(setup.follows_solution() ? setup.derived.mean_speed
                                                                         : setup.largest_speed());
  if (problem.scheme.stiffness == Stiffness::resolved)
    quotient = std::max(quotient, steps_to_resolve_eps(setup, quotient));
  const double steps = std::max(std::ceil(quotient * (1 - kStepRounding)), span > 0 ? 1.0 : 0.0);
  check_size(problem.grid, static_cast<double>(problem.grid.cells), steps,
             "check -da_grid_x, -ts_max_time, -cfl and -ts_dt");
  return {problem.final_time, static_cast<Index>(steps), problem.start_time};
}

Setup with_mesh(Setup setup, double cells, double steps) {
  const bool keeps_mesh = cells == static_cast<double>(setup.grid().cells);
  check_size(setup.grid(), cells, steps,
             keeps_mesh ? "lower -study_levels" : "lower -study_levels or -study_cells");
  if (setup.follows_solution()) {
    const double factor = keeps_mesh ? steps / static_cast<double>(setup.clock().steps)
                                     : cells / static_cast<double>(setup.grid().cells);
    // What does not depend on the waves must shrink too.
    if (const double rate = setup.steps_per_time(0); rate > 0 && factor != 1)
      setup.problem.largest_dt = 1 / (factor * rate);
    if (keeps_mesh) setup.derived.cfl.value /= factor;
  }
  setup.problem.grid.cells = static_cast<Index>(cells);
  setup.derived.clock.steps = static_cast<Index>(steps);
  return setup;
}

Setup refine(const Setup& setup, Index level) {
  const double factor = std::ldexp(1.0, static_cast<int>(level));
  return with_mesh(setup, factor * static_cast<double>(setup.grid().cells),
                   factor * static_cast<double>(setup.clock().steps));
}

}  // namespace aprelax
