#include "equations/field_program.hpp"
#include "profiles/quadrature.hpp"
#include "setup/inflections.hpp"
#include "setup/stages.hpp"

namespace aprelax {
namespace {

/// TS divides by eps, which overflows below about this value.
constexpr double kLeastEpsForTs = 1e-100;

ProfilePtr coefficient_profile(const Model& model) {
  const int count = model.coefficients.count();
  if (count == 0) return nullptr;
  return point_profile(count, [count, program = state_function(model.coefficients.graph, 0,
                                                               model.coefficients.formulas)](
                                  std::span<const double> x, Rows out) {
    const StateBuffer values(count, x);
    program(values, values.rows());
    copy_rows(values.rows(), out, count, values.cells());
  });
}

/// Builds what needs nothing derived, and refuses a scheme that does not suit it.
Setup begin_setup(const Problem& problem, Derived derived) {
  Setup setup;
  setup.problem = problem;
  setup.derived = std::move(derived);
  for (const auto& [given, chosen] : {std::pair{problem.speed_bound, &setup.derived.speed_bound},
                                      {problem.beta, &setup.derived.beta},
                                      {problem.cfl, &setup.derived.cfl}}) {
    // A checkpoint's own options repeat the values that were derived, which keep their origin.
    if (given && (*given != chosen->value || chosen->origin == Origin::by_default))
      *chosen = {*given, Origin::given};
  }
  if (problem.grid.cells < problem.scheme.fewest_cells) {
    refuse("-da_grid_x: -scheme ", problem.scheme.name, " needs at least ",
           problem.scheme.fewest_cells, " cells");
  }
  setup.model = problem.model.build(setup.derived.speed_bound.value, setup.eps());
  setup.install_forcing(setup.clock().dt());
  if (problem.scheme.is_petsc() && setup.model->variable_count() > setup.model->field_count()) {
    refuse("-scheme ts would factor a dense Jacobian of ", setup.model->variable_count(),
           " rows in every cell, at a cost that grows with their cube; use -scheme ap3");
  }
  const bool is_balanced = setup.model->has_products() || setup.model->coefficients.count() > 0;
  if (is_balanced && (problem.scheme.is_petsc() || problem.scheme.stiffness == Stiffness::resolved))
    refuse("-scheme ", problem.scheme.name,
           " cannot take x in a flux, or dx in a source; use ap1, ap2 or ap3");
  setup.coefficients = coefficient_profile(*setup.model);
  if (problem.scheme.is_petsc() && setup.forcing.eps_range.min < kLeastEpsForTs) {
    refuse("-scheme ts divides by eps, so it cannot run at eps = ", setup.forcing.eps_range.min,
           "; use -scheme ap3");
  }
  setup.initial = problem.initial.profile(setup.eps());
  return setup;
}

/// Puts into effect what has been derived.
Setup finish_setup(Setup setup) {
  if (setup.problem.scheme.stiffness != Stiffness::ignored) return setup;
  setup.initial = map_cell_averages(
      setup.initial, setup.model->field_count(), [model = setup.model](States fields, Rows out) {
        model->relaxation->equilibrate(fields);
        copy_rows(fields.rows, out, model->field_count(), fields.count);
      });
  return setup;
}

}  // namespace

Setup resolve(const Problem& problem, Index finest_level) {
  Derived defaults;
  defaults.cfl.value = problem.scheme.default_cfl;
  defaults.inherits_held_states = !problem.keeps_first_methods;
  Setup setup = begin_setup(problem, defaults);
  const ModelRecipe& recipe = problem.model;
  std::vector<std::string>& warnings = setup.derived.warnings;
  warnings = problem.warnings;

  setup.model->transport->takes_first_method = problem.keeps_first_methods;
  const DataSample sample(setup);
  for (const std::string& each : setup.initial->warnings(problem.grid)) warnings.push_back(each);
  if (recipe.examine) recipe.examine(setup, sample);
  if (recipe.is_users_own) check_equilibrium(setup, sample);
  check_periodic_coefficients(setup);

  // Each part takes what it can from the data, and then watches the pilot run if it needs to.
  const auto bounds =
      recipe.search ? recipe.search(setup, sample) : search_bounds(setup, sample, finest_level);
  const auto source = search_source_rate(setup, sample);
  const auto stability = make_stability_check(setup);
  const auto survey = make_data_survey(setup, sample);
  const auto inflow = make_inflow_check(setup);
  run_pilot(setup, sample,
            {bounds.get(), source.get(), stability.get(), survey.get(), inflow.get()});

  if (source) source->finish(setup, sample);
  if (inflow) inflow->finish(setup, sample);
  setup.derived.clock = choose_clock(setup);
  if (problem.forcing.drives()) setup.install_forcing(setup.clock().dt());
  for (const std::string& each : setup.forcing.warnings) warnings.push_back(each);
  check_boundary_layers(setup, sample, finest_level);
  if (recipe.is_users_own) check_conditions(setup, sample);
  if (recipe.review) recipe.review(setup, sample, finest_level);
  if (stability) stability->finish(setup, sample);
  if (survey) survey->finish(setup, sample);
  setup.derived.layer = measure_layer(setup, sample);
  guard_unprepared_scalar(setup, sample);
  if (!problem.keeps_first_methods && !problem.scheme.is_petsc())
    setup.derived.layer.oscillation = check_oscillation(setup, sample, finest_level);
  setup.model->transport->takes_first_method = false;
  return finish_setup(std::move(setup));
}

Setup restore(const Problem& problem, Derived derived) {
  Setup setup = begin_setup(problem, std::move(derived));
  setup.install();
  return finish_setup(std::move(setup));
}

}  // namespace aprelax
