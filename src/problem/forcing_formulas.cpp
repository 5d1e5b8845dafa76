#include "problem/forcing_formulas.hpp"

#include <algorithm>
#include <cmath>

#include "formula/analysis.hpp"
#include "problem/field_functions.hpp"

namespace aprelax {

const Option<Number> kEps(kProblemSection, "-eps E", "relaxation time, from 0 to inf",
                          Number{Allowed::zero_to_inf},
                          {.role = Role::setting, .fallback = "0.01"});

namespace {

constexpr Section kForcingSection{1, "Forcing, for any model"};
const Option kEpsProfile(kForcingSection, "-eps_profile \"g(x,eps)\"", "the local relaxation time",
                         Formula{},
                         {.role = Role::equations, .replaced_by = {"-model", "-fields"}});
const Option kSourceField(kForcingSection, "-source_FIELD \"S(U,x,t)\"",
                          "a source that is not stiff", Formula{},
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
Inflow make_inflow(int end, const Problem& problem, const ModelPtr& own) {
  const FieldFormulas& formulas = problem.forcing.inflow.at(end);
  const std::vector<int> typed = fields_with(formulas);
  if (typed.empty()) return {};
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
  return [=](double time, std::span<double> fields) {
    if (quantities) quantities->from_fields({fields.data(), 1}, 1);
    const Rows rows = state->rows();
    (*program)(*state, rows, time);
    for (Index j = 0; j < std::ssize(typed); ++j) fields[typed[j]] = rows[j][0];
    deinterleave_rows(fields.data(), rows, model->field_count(), 1);
    model->relaxation->complete(*state, given);
    interleave_rows(rows, fields.data(), model->field_count(), 1);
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

Forcing make_forcing(const Problem& problem, const ModelPtr& model) {
  const ForcingFormulas& formulas = problem.forcing;
  const double eps = problem.solved_eps();
  Forcing forcing{.eps_range = {eps, eps}, .sourced = fields_with(formulas.sources)};
  if (formulas.eps_profile) add_eps_profile(*formulas.eps_profile, problem, forcing);
  if (!model->has_relaxation() || problem.scheme.stiffness == Stiffness::ignored) {
    const double everywhere = model->has_relaxation() ? 0 : INFINITY;
    forcing.local_eps = {};
    forcing.eps_range = {everywhere, everywhere};
  }
  std::vector<FormulaText> sources;
  for (const auto& source : formulas.sources) {
    if (source) sources.push_back(*source);
  }
  if (!sources.empty()) {
    const auto program =
        std::make_shared<FieldProgram>(field_functions(sources, model->fields, eps));
    forcing.source = std::bind_front(&FieldProgram::operator(), program);
  }
  forcing.inflow = {make_inflow(0, problem, model), make_inflow(1, problem, model)};
  return forcing;
}

}  // namespace aprelax
