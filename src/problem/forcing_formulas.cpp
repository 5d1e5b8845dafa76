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
const Option kSourceField(kForcingSection, "-source_FIELD \"S(U,x,t)\"", "a source, stiff or not",
                          Formula{},
                          {.role = Role::equations, .replaced_by = {"-model", "-fields"}});
const Option kLeftInflow(kForcingSection, "-inflow_left_FIELD \"g(t)\"",
                         "the state outside the left end", Formula{},
                         {.role = Role::equations,
                          .replaced_by = {"-model", "-fields", "-problem", "-bc", "-bc_left"}});
const Option kRightInflow(kForcingSection, "-inflow_right_FIELD \"g(t)\"", "and outside the right",
                          Formula{},
                          {.role = Role::equations,
                           .replaced_by = {"-model", "-fields", "-problem", "-bc", "-bc_right"}});

std::vector<int> fields_with(const FieldFormulas& formulas) {
  std::vector<int> fields;
  for (int k = 0; k < std::ssize(formulas); ++k) {
    if (formulas[k]) fields.push_back(k);
  }
  return fields;
}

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

/// A formula may use t, eps, the end's x and the earlier fields that have one.
void add_inflow(int end, const Problem& problem, const ModelPtr& own, const Resolution& resolution,
                Forcing& forcing) {
  const FieldFormulas& formulas = problem.forcing.inflow.at(end);
  const std::vector<int> typed = fields_with(formulas);
  if (typed.empty()) return;
  const std::optional<GivenQuantities>& quantities = problem.model.given;
  const ModelPtr model = quantities ? quantities->model : own;
  const double x = end == 0 ? problem.grid.left : problem.grid.right;
  const double eps = problem.solved_eps();
  Expressions graph;
  Symbols symbols{{"t", graph.input(1)}, {"x", graph.constant(x)}, {"eps", graph.constant(eps)}};
  Expressions::Ids values;
  std::vector<bool> given(formulas.size());
  for (std::size_t k = 0; k < formulas.size(); ++k) {
    if (const auto& formula = formulas[k]) {
      values.push_back(formula->parse(symbols, graph));
      symbols.emplace(model->fields[k], values.back());
      given[k] = true;
    }
  }
  const auto program = std::make_shared<FieldProgram>(graph, 0, values);
  const auto state = std::make_shared<StateBuffer>(model->field_count(), std::array{x});
  std::map<Index, std::shared_ptr<const AveragedFormula>> rough;
  for (Index j = 0; j < std::ssize(typed); ++j) {
    if (!is_resolved(roughness_test(graph, {values[j]}), resolution))
      rough[j] = averaged(graph, values[j], *formulas[typed[j]], resolution, forcing);
  }
  const auto average = [rough, state](const Moment& moment) {
    double abrupt = 0;
    for (const auto& [j, formula] : rough)
      (*formula)(state->x().data(), state->x().data(), 1, 0, moment, (*state)[j], &abrupt);
    return abrupt > 0;
  };
  if (!rough.empty()) forcing.is_abrupt.at(end) = average;
  forcing.inflow.at(end) = [=](const Moment& moment, std::span<double> fields) {
    if (quantities) quantities->from_fields({fields.data(), 1}, 1);
    const Rows rows = state->rows();
    (*program)(*state, rows, moment.time);
    average(moment);
    for (Index j = 0; j < std::ssize(typed); ++j) fields[typed[j]] = rows[j][0];
    deinterleave_rows(fields.data(), rows, model->field_count(), 1);
    model->relaxation->complete(*state, given);
    // A field for which R has no zero copies the inside, as one that does not relax does.
    for (int k = 0; k < model->field_count(); ++k) {
      if (model->relaxation->has_known_equilibrium || std::isfinite(rows[k][0]))
        fields[k] = rows[k][0];
    }
    if (quantities) quantities->to_fields({fields.data(), 1}, 1);
  };
}

}  // namespace

const std::array<const Option<Formula>*, 2> kInflowOptions{&kLeftInflow, &kRightInflow};

ForcingFormulas read_forcing(Options& options, const Model& model, const Model& outside) {
  ForcingFormulas forcing{
      .eps_profile = options.formula(kEpsProfile, kEpsProfile.name),
      .sources = options.field_formulas(kSourceField, model.fields, model.name),
      .inflow = {options.field_formulas(kLeftInflow, outside.fields, outside.name),
                 options.field_formulas(kRightInflow, outside.fields, outside.name)}};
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
  for (const int end : {0, 1}) add_inflow(end, problem, model, resolution, forcing);
  return forcing;
}

}  // namespace aprelax
