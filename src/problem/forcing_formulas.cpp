#include "problem/forcing_formulas.hpp"

#include <algorithm>
#include <cmath>

#include "formula/analysis.hpp"

namespace aprelax {

const Option<Number> kEps(kProblemSection, "-eps E", "relaxation time, from 0 to inf",
                          Number{Allowed::zero_to_inf},
                          {.role = Role::setting, .fallback = "0.01"});

namespace {

constexpr Section kForcingSection{1, "Forcing, for any model"};
const Option kEpsProfile(kForcingSection, "-eps_profile \"g(x,eps)\"", "the local relaxation time",
                         Formula{},
                         {.role = Role::equations, .replaced_by = {"-model", "-fields"}});
const Option kLeftInflow(kForcingSection, "-inflow_left_FIELD \"g(t)\"",
                         "the state outside the left end; inner(NAME) is that inside", Formula{},
                         {.role = Role::equations,
                          .replaced_by = {"-model", "-fields", "-problem", "-bc", "-bc_left"}});
const Option kRightInflow(kForcingSection, "-inflow_right_FIELD \"g(t)\"", "and outside the right",
                          Formula{},
                          {.role = Role::equations,
                           .replaced_by = {"-model", "-fields", "-problem", "-bc", "-bc_right"}});

const Option kLeftFlux(kForcingSection, "-boundary_flux_left_FIELD \"g\"",
                       "that field's flux through the left end", Formula{},
                       {.role = Role::equations,
                        .replaced_by = {"-model", "-fields", "-problem", "-bc", "-bc_left"}});
const Option kRightFlux(kForcingSection, "-boundary_flux_right_FIELD \"g\"",
                        "and through the right; both count toward the right", Formula{},
                        {.role = Role::equations,
                         .replaced_by = {"-model", "-fields", "-problem", "-bc", "-bc_right"}});

void add_eps_profile(const FormulaText& formula, const Problem& problem, Forcing& forcing) {
  // The range of eps is taken from this many equal parts of the domain.
  constexpr Index kParts = 1 << 15;
  Expressions graph;
  const Expressions::Id eps =
      formula.parse({{"x", graph.input(0)}, {"eps", graph.constant(problem.eps)}}, graph);
  forcing.local_eps = state_function(graph, 0, {not_negative(graph, eps)});
  const StateBuffer values(1, kParts + 1);
  for (Index i = 0; i <= kParts; ++i)
    values.x()[i] =
        std::lerp(problem.grid.left, problem.grid.right, static_cast<double>(i) / kParts);
  forcing.local_eps(values, values.rows());
  for (Index i = 0; i <= kParts; ++i) {
    if (!std::isnan(values[0][i])) continue;
    refuse(formula.subject, " is negative or has no value at x = ", values.x()[i],
           " with eps = ", problem.eps, "; it must be from 0 to inf");
  }
  const auto [least, most] = std::minmax_element(values[0], values[0] + values.cells());
  forcing.eps_range = {*least, *most};
}

}  // namespace

const Option<Formula> kSourceField(kForcingSection, "-source_FIELD \"S(U,x,t)\"",
                                   "a source, stiff or not; in your own system also terms A*dx(B)",
                                   Formula{},
                                   {.role = Role::equations, .replaced_by = {"-model", "-fields"}});

const std::array<const Option<Formula>*, 2> kInflowOptions{&kLeftInflow, &kRightInflow};
const std::array<const Option<Formula>*, 2> kEndFluxOptions{&kLeftFlux, &kRightFlux};

ForcingFormulas read_forcing(Options& options, const Model& model, const Model& outside) {
  ForcingFormulas forcing{
      .eps_profile = options.formula(kEpsProfile, kEpsProfile.name),
      .sources = options.field_formulas(kSourceField, model.fields, model.name),
      .inflow = {options.field_formulas(kLeftInflow, outside.fields, outside.name),
                 options.field_formulas(kRightInflow, outside.fields, outside.name)},
      .fluxes = {options.field_formulas(kLeftFlux, model.fields, model.name),
                 options.field_formulas(kRightFlux, model.fields, model.name)}};
  if (forcing.drives()) options.reserve_names({"t"}, "the time; choose another name");
  return forcing;
}

Forcing make_forcing(const Problem& problem, const ModelPtr& model, double dx, double dt,
                     bool solves_sources) {
  const ForcingFormulas& formulas = problem.forcing;
  const double eps = problem.solved_eps();
  Forcing forcing{.eps_range = {eps, eps}, .sourced = fields_with(formulas.sources)};
  if (formulas.eps_profile) add_eps_profile(*formulas.eps_profile, problem, forcing);
  if (!model->has_relaxation() || problem.scheme.stiffness == Stiffness::ignored) {
    const double everywhere = model->has_relaxation() ? 0 : INFINITY;
    forcing.local_eps = {};
    forcing.eps_range = {everywhere, everywhere};
  }
  const Resolution resolution{
      {problem.grid.left, problem.grid.right}, {problem.start_time, problem.final_time}, dx, dt};
  add_sources(problem, *model, resolution, solves_sources, forcing);
  for (const int end : {0, 1}) add_end(end, problem, model, resolution, forcing);
  return forcing;
}

}  // namespace aprelax
