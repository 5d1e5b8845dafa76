#include "equations/field_program.hpp"
#include "problem/initial_data.hpp"
#include "profiles/quadrature.hpp"

namespace aprelax {
namespace {

const Option kExactField(kDataSection, "-exact_FIELD \"f(x,t)\"",
                         "an exact solution, for true errors; also the default data", Formula{},
                         {.role = Role::bound,
                          .replaced_by = {"-eps", "-bc", "-bc_left", "-bc_right"}});

}  // namespace

FieldFormulas read_exact_formulas(Options& options, const Model& model) {
  const std::vector<std::string> given = options.members(kExactField);
  if (given.empty()) return {};
  options.reserve_names({"t"}, "the time in " + given.front() + "; choose another name");
  FieldFormulas formulas = options.field_formulas(kExactField, model.fields, model.name);
  // Parsing them now finds any fault early.
  exact_profile(formulas, model, 1, 1);
  return formulas;
}

FormulaText at_time(FormulaText formula, double time) {
  formula.constants["t"] = time;
  formula.label += concat(" at t = ", time);
  return formula;
}

/// A formula may use x, t, eps and the earlier fields that have one.
ProfilePtr exact_profile(const FieldFormulas& formulas, const Model& model, double eps,
                         double time) {
  Expressions graph;
  Symbols symbols{{"x", graph.input(0)}, {"eps", graph.constant(eps)}};
  Expressions::Ids fields;
  for (std::size_t k = 0; k < formulas.size(); ++k) {
    const auto& formula = formulas[k];
    fields.push_back(formula ? at_time(*formula, time).parse(symbols, graph) : graph.constant(0));
    if (formula) symbols.emplace(model.fields[k], fields.back());
  }
  const auto count = static_cast<int>(fields.size());
  const StateFunction evaluate = state_function(graph, 0, fields);
  return point_profile(count, [=](std::span<const double> x, Rows out) {
    const StateBuffer values(count, x);
    evaluate(values, values.rows());
    copy_rows(values.rows(), out, count, values.cells());
  });
}

}  // namespace aprelax
