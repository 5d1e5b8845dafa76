#include "problem/setup.hpp"

#include <cmath>

#include "problem/forcing_formulas.hpp"
#include "problem/inflow_conditions.hpp"
#include "problem/linear_stability.hpp"
#include "problem/pilot.hpp"
#include "problem/source_rate.hpp"
#include "problem/stability.hpp"
#include "support/error.hpp"

namespace aprelax {
namespace {

void check_size(const Grid& grid, double cells, double steps, const std::string& advice) {
  if (cells > static_cast<double>(kMostCells)) {
    refuse(cells, " cells are more than the limit of ", kMostCells, "; ", advice);
  }
  const double dx = grid.length() / cells;
  if (!(dx > 1e-15 * std::max({std::abs(grid.left), std::abs(grid.right), 1e-200}))) {
    refuse("-domain: cells of width ", dx, " are too narrow to tell apart in double precision");
  }
  if (!(steps <= static_cast<double>(kMostSteps))) {
    refuse(steps, " steps are more than the limit of ", kMostSteps, "; ", advice);
  }
}

/// The data with the relaxed fields at A.
class InEquilibrium final : public Profile {
 public:
  InEquilibrium(ProfilePtr data, ModelPtr model)
      : data_(std::move(data)), model_(std::move(model)) {}

  void cell_averages(const Grid& grid, Range cells, Rows out) const override {
    data_->cell_averages(grid, cells, out);
    equilibrate(*model_, out, cells.size());
  }
  void point_values(std::span<const double> x, Rows out) const override {
    data_->point_values(x, out);
    equilibrate(*model_, out, std::ssize(x));
  }
  [[nodiscard]] std::uint64_t checksum() const override { return data_->checksum(); }

 private:
  ProfilePtr data_;
  ModelPtr model_;
};

/// The steps that keep beta dt / eps within the CFL number.
double steps_to_resolve_source(const Setup& setup, double transport_steps) {
  const Problem& problem = setup.problem;
  const std::string scheme = concat("-scheme ", problem.scheme.name);
  const double eps = setup.forcing.eps_range.min;
  if (eps == 0) {
    refuse(scheme,
           " needs a step of the order of eps, so it cannot run at eps = 0; use -scheme ap1");
  }
  const double steps = (problem.final_time - problem.start_time) * setup.beta / (setup.cfl * eps);
  const double to_take =
      problem.max_steps ? std::min(steps, static_cast<double>(*problem.max_steps)) : steps;
  if (steps > transport_steps && (to_take > kMostStiffSteps || steps > kMostSteps)) {
    refuse(scheme, " needs ", rounded_text(steps, 3), " steps at eps = ", eps,
           " and would never finish (the limit is ", kMostStiffSteps,
           "); use -scheme ap1, whose step does not depend on eps");
  }
  return steps;
}

/// n = ceil(T / dt_max), where a quotient that rounding pushed past a whole number still counts as
/// that number.
Clock choose_clock(const Setup& setup) {
  const Problem& problem = setup.problem;
  const double span = problem.final_time - problem.start_time;
  double quotient = span * setup.model->largest_speed() / (setup.cfl * problem.grid.dx());
  // Upwinding with a decay is stable while speed dt / dx + rate dt / 2 is at most 1.
  const double source_steps = span * setup.source_rate / setup.cfl;
  quotient = std::max(quotient + source_steps / 2, source_steps);
  if (problem.largest_dt) quotient = std::max(quotient, span / *problem.largest_dt);
  switch (problem.scheme.stiffness) {
    case Stiffness::resolved:
      quotient = std::max(quotient, steps_to_resolve_source(setup, quotient));
      break;
    case Stiffness::absorbed:
    case Stiffness::ignored:
      break;
  }
  const double steps = std::max(std::ceil(quotient * (1 - 1e-12)), span > 0 ? 1.0 : 0.0);
  check_size(problem.grid, static_cast<double>(problem.grid.cells), steps,
             "check -da_grid_x, -ts_max_time, -cfl and -ts_dt");
  return {problem.final_time, static_cast<Index>(steps), problem.start_time};
}

void derive_bounds(Setup& setup, const DataSample& sample, Index finest_level) {
  const Problem& problem = setup.problem;
  if (const SpeedBound* bound = setup.bound()) {
    setup.speed_bound =
        problem.speed_bound ? *problem.speed_bound : default_bound(*setup.model, *bound, sample);
    setup.model = problem.model.build(setup.speed_bound, setup.eps());
  }
  setup.beta = choose_beta(setup, sample);
  find_source_rate_in_data(setup, sample);
  if (problem.uses_pilot) raise_bounds_by_pilot(setup, sample, finest_level);
  find_source_rate_by_pilot(setup, sample);
}

}  // namespace

Setup resolve(const Problem& problem, Index finest_level) {
  Setup setup;
  setup.problem = problem;
  setup.warnings = problem.warnings;
  if (problem.grid.cells < problem.scheme.fewest_cells) {
    refuse("-da_grid_x: -scheme ", problem.scheme.name, " needs at least ",
           problem.scheme.fewest_cells, " cells");
  }
  setup.model = problem.model.build(problem.speed_bound.value_or(1), setup.eps());
  setup.forcing = make_forcing(problem, setup.model);
  if (problem.scheme.is_petsc() && setup.model->is_kinetic()) {
    refuse("-scheme ts would factor a dense Jacobian of ", setup.model->variable_count(),
           " rows in every cell, at a cost that grows with their cube; use -scheme ap3");
  }
  if (problem.scheme.is_petsc() && setup.forcing.eps_range.min < 1e-100) {
    refuse("-scheme ts divides by eps, so it cannot run at eps = ", setup.forcing.eps_range.min,
           "; use -scheme ap3");
  }
  setup.initial = problem.initial.profile(setup.eps());
  DataSample sample(*setup.model, *setup.initial, problem.grid);
  for (const auto& each : setup.initial->warnings(problem.grid)) setup.warnings.push_back(each);
  sample_forcing(setup, sample);
  if (problem.model.examine) problem.model.examine(setup, sample);
  if (problem.model.is_users_own)
    check_equilibrium(*setup.model, sample, problem.model.mismatch_advice);
  if (problem.model.derive_bounds) {
    problem.model.derive_bounds(setup, sample);
  } else {
    derive_bounds(setup, sample, finest_level);
  }
  if (setup.source_rate * problem.grid.dx() > 10 * setup.model->largest_speed()) {
    setup.warnings.push_back(
        concat("the source has a rate of ", setup.source_rate,
               " and sets the time step; move a stiff term into R to keep it long"));
  }
  check_inflow_conditions(setup, sample);
  if (problem.model.is_users_own) check_conditions(setup, sample);
  if (problem.model.is_users_own && setup.subcharacteristic_bound() == nullptr)
    check_linear_stability(setup, sample);
  if (problem.scheme.span > 1 || problem.scheme.is_petsc() || !setup.model->has_linear_flux())
    setup.survey = survey_data(setup, sample);
  if (problem.scheme.stiffness == Stiffness::ignored) {
    setup.initial = std::make_shared<InEquilibrium>(setup.initial, setup.model);
  }
  setup.cfl = problem.cfl.value_or(problem.scheme.default_cfl);
  setup.clock = choose_clock(setup);
  return setup;
}

Setup refine(Setup setup, Index level) {
  const double factor = std::ldexp(1.0, static_cast<int>(level));
  check_size(setup.grid(), factor * static_cast<double>(setup.grid().cells),
             factor * static_cast<double>(setup.clock.steps),
             "lower -study_levels or -study_cells");
  setup.problem.grid.cells <<= level;
  setup.clock.steps <<= level;
  return setup;
}

StoredOptions resolved_options(const Setup& setup) {
  StoredOptions options = setup.problem.options;
  if (const SpeedBound* bound = setup.bound())
    options[bound->option->name] = exact_text(setup.speed_bound);
  options["-eps"] = exact_text(setup.problem.eps);
  options["-beta"] = exact_text(setup.beta);
  options["-cfl"] = exact_text(setup.cfl);
  options["-da_grid_x"] = to_text(setup.grid().cells);
  return options;
}

}  // namespace aprelax
