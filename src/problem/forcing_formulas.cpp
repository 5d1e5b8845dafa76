#include "problem/forcing_formulas.hpp"

#include <algorithm>
#include <cmath>

#include "equations/completion.hpp"
#include "problem/field_functions.hpp"
#include "schemes/breakdown.hpp"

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

FormulaProgram eps_program(const FormulaText& formula, double eps) {
  Expressions graph;
  const Expressions::Id value =
      formula.parse({{"x", graph.input(0)}, {"eps", graph.constant(eps)}}, graph);
  return {graph, 1, {not_negative(graph, value)}};
}

void add_eps_profile(const FormulaText& formula, const Problem& problem, Forcing& forcing) {
  const auto program = std::make_shared<FormulaProgram>(eps_program(formula, problem.eps));
  forcing.local_eps = [program](const double* x, double* eps, Index cells) {
    for_each_piece({0, cells}, FormulaProgram::kCells, [&](Range batch) {
      std::copy_n(x + batch.begin, batch.size(), program->input(0));
      program->run_batch({eps + batch.begin, 0}, batch.size());
    });
  };
  constexpr Index kGaps = 1 << 15;
  const RowBuffer rows(2, kGaps + 1);
  for (Index i = 0; i <= kGaps; ++i)
    rows[0][i] = std::lerp(problem.grid.left, problem.grid.right, static_cast<double>(i) / kGaps);
  forcing.local_eps(rows[0], rows[1], rows.cells());
  for (Index i = 0; i <= kGaps; ++i) {
    if (!std::isnan(rows[1][i])) continue;
    refuse(formula.subject, " is negative or has no value at x = ", rows[0][i],
           " with eps = ", problem.eps, "; it must be from 0 to inf");
  }
  const auto [least, most] = std::minmax_element(rows[1], rows[1] + rows.cells());
  forcing.eps_range = {*least, *most};
}

/// A formula may use t, eps, the end's x and the earlier fields that have one.
Forcing::Inflow make_inflow(const FieldFormulas& formulas, const ModelPtr& model, double x,
                            double eps) {
  const std::vector<int> typed = fields_with(formulas);
  if (typed.empty()) return {};
  Expressions graph;
  Symbols symbols{{"t", graph.input(0)}, {"x", graph.constant(x)}, {"eps", graph.constant(eps)}};
  std::vector<Expressions::Id> values;
  std::vector<bool> given(formulas.size());
  for (std::size_t k = 0; k < formulas.size(); ++k) {
    if (const auto& formula = formulas[k]) {
      values.push_back(formula->parse(symbols, graph));
      symbols.emplace(model->fields[k], values.back());
      given[k] = true;
    }
  }
  const auto program = std::make_shared<FormulaProgram>(graph, 1, values);
  const auto state = std::make_shared<RowBuffer>(model->field_count(), 1);
  return [=](double time, std::span<double> fields) {
    const Rows rows = state->rows();
    *program->input(0) = time;
    program->run_batch(rows, 1);
    for (Index j = 0; j < std::ssize(typed); ++j) fields[typed[j]] = rows[j][0];
    deinterleave_rows(fields.data(), rows, model->field_count(), 1);
    fill_in_equilibrium(*model, given, rows, 1);
    interleave_rows(rows, fields.data(), model->field_count(), 1);
  };
}

Forcing::Inflow inflow_at(int end, const Problem& problem, const ModelPtr& model) {
  const auto& given = problem.model.given;
  Forcing::Inflow inflow =
      make_inflow(problem.forcing.inflow.at(end), given ? given->model : model,
                  end == 0 ? problem.grid.left : problem.grid.right, problem.solved_eps());
  if (!inflow || !given) return inflow;
  return [inflow, quantities = *given](double time, std::span<double> fields) {
    quantities.from_fields({fields.data(), 1}, 1);
    inflow(time, fields);
    quantities.to_fields({fields.data(), 1}, 1);
  };
}

void check_source(const Setup& setup, const DataSample& sample) {
  const Forcing& forcing = setup.forcing;
  const Index count = sample.states.cells();
  const RowBuffer x(1, count);
  const RowBuffer values(std::ssize(forcing.sourced), count);
  std::ranges::copy(sample.x, x[0]);
  forcing.source(sample.states.rows(), x[0], setup.problem.start_time, values.rows(), count);
  for (Index j = 0; j < values.row_count(); ++j) {
    // A single point, as x = 0 in a radial problem, need not be the centre of a cell.
    const double* first = std::adjacent_find(values[j], values[j] + count, [](double a, double b) {
      return !std::isfinite(a) && !std::isfinite(b);
    });
    const Index cell = first - values[j];
    const auto& formula = setup.problem.forcing.sources[forcing.sourced[j]];
    if (cell == count || !formula) continue;
    refuse(formula->subject, " is ", *first, " at x = ", sample.x[cell],
           ", t = ", setup.problem.start_time, ", where ",
           state_text(*setup.model, sample.states, cell));
  }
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
  if (model->collision_count() == 0 || problem.scheme.stiffness == Stiffness::ignored) {
    const double everywhere = model->collision_count() == 0 ? INFINITY : 0;
    forcing.local_eps = {};
    forcing.eps_range = {everywhere, everywhere};
  }
  std::vector<FormulaText> sources;
  for (const auto& source : formulas.sources) {
    if (source) sources.push_back(*source);
  }
  if (!sources.empty()) {
    forcing.source = [functions = std::make_shared<FieldFunctions>(sources, model->fields, eps)](
                         Rows fields, const double* x, double time, Rows out, Index cells) {
      (*functions)(fields, x, time, out, cells);
    };
  }
  forcing.left_inflow = inflow_at(0, problem, model);
  forcing.right_inflow = inflow_at(1, problem, model);
  return forcing;
}

void sample_forcing(const Setup& setup, DataSample& sample) {
  constexpr Index kGaps = 2048;
  const Model& model = *setup.model;
  const Forcing& forcing = setup.forcing;
  if (forcing.source) check_source(setup, sample);
  const Index ends = (forcing.left_inflow ? 1 : 0) + (forcing.right_inflow ? 1 : 0);
  sample.inflow = RowBuffer(model.field_count(), ends * (kGaps + 1));
  const auto time_of = [&](Index point) {
    return std::lerp(setup.problem.start_time, setup.problem.final_time,
                     static_cast<double>(point) / kGaps);
  };
  Rows rows = sample.inflow.rows();
  State state(model.field_count());
  for (const int end : {0, 1}) {
    const Forcing::Inflow& inflow = end == 0 ? forcing.left_inflow : forcing.right_inflow;
    if (!inflow) continue;
    const Rows inside = sample.states.rows().from_cell(end * (sample.states.cells() - 1));
    for (Index point = 0; point <= kGaps; ++point) {
      interleave_rows(inside, state.data(), model.field_count(), 1);
      inflow(time_of(point), state);
      deinterleave_rows(state.data(), rows.from_cell(point), model.field_count(), 1);
    }
    if (const auto bad = find_breakdown(model, rows, kGaps + 1)) {
      refuse(kInflowOptions.at(end)->name, ": the state outside has ", bad->name(model), " = ",
             bad->value, " at t = ", time_of(bad->cell), "; it must be ",
             std::isfinite(bad->value) ? "positive" : "finite");
    }
    rows = rows.from_cell(kGaps + 1);
  }
}

}  // namespace aprelax
