#include "problem/field_functions.hpp"

#include <algorithm>

#include "formula/analysis.hpp"
#include "support/error.hpp"

namespace aprelax {

Symbols function_symbols(const std::vector<std::string>& fields, double eps, Expressions& graph) {
  const auto count = static_cast<int>(fields.size());
  Symbols symbols = field_symbols(fields, graph);
  symbols.insert(
      {{"x", graph.input(count)}, {"t", graph.input(count + 1)}, {"eps", graph.constant(eps)}});
  return symbols;
}

Expressions::Id parse_source(const FormulaText& source, const Symbols& symbols, Expressions& graph,
                             int field, Products& products) {
  const auto rest =
      take_products(graph, field, source.parse(symbols, graph, {Operation::dx}), products);
  if (!rest) {
    refuse(source.subject,
           " is not linear in dx: it may only add terms FACTOR*dx(FORMULA), where neither part has "
           "another dx in it. Type any other derivative as a formula");
  }
  if (depends_on(graph, formulas_in(products), static_cast<int>(graph[symbols.at("t")].value)))
    refuse(source.subject, ": a term with dx may depend on the fields and x, but not on t");
  return *rest;
}

FieldProgram defined_quantities(const std::vector<FormulaText>& formulas, const Model& model,
                                double eps) {
  const std::vector<std::string> fields = known_quantities(model);
  const auto count = static_cast<int>(fields.size());
  Expressions graph;
  const Symbols symbols = function_symbols(fields, eps, graph);
  Expressions::Ids values;
  for (const FormulaText& formula : formulas) values.push_back(formula.parse(symbols, graph));
  values = with_vacuum_limits(graph, values, count);
  return {graph, count, model.coefficients.as_inputs(graph, graph.input(count), values, count + 2),
          model.coefficients.count()};
}

std::vector<std::string> known_quantities(const Model& model) {
  std::vector<std::string> names = model.fields;
  names.insert(names.end(), model.outputs.derived.begin(), model.outputs.derived.end());
  return names;
}

bool is_derived_quantity(const FormulaText& formula, const Model& model) {
  const std::vector<std::string> names = known_quantities(model);
  const int coordinate = static_cast<int>(names.size()) + 2;
  Expressions graph;
  Symbols symbols = function_symbols(names, 1, graph);
  for (const std::string& name : model.outputs.coordinates)
    symbols.emplace(name, graph.input(coordinate));
  const Expressions::Id value = formula.parse(symbols, graph, {Operation::dx, Operation::inner});
  if (has_operation(graph, {value}, Operation::dx) ||
      has_operation(graph, {value}, Operation::inner))
    return false;
  const std::vector<int> inputs = inputs_of(graph, value);
  // What a model derives itself cannot be worked out again, so its files keep their layout.
  if (inputs == std::vector{coordinate - 2}) return model.outputs.derived.empty();
  return std::ranges::count(inputs, coordinate) == 0 &&
         std::ranges::any_of(inputs, [&](int input) { return input < std::ssize(names); });
}

}  // namespace aprelax
