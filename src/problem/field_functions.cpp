#include "problem/field_functions.hpp"

#include <algorithm>

#include "formula/analysis.hpp"

namespace aprelax {

Symbols function_symbols(const std::vector<std::string>& fields, double eps, Expressions& graph) {
  const auto count = static_cast<int>(fields.size());
  Symbols symbols = field_symbols(fields, graph);
  symbols.insert(
      {{"x", graph.input(count)}, {"t", graph.input(count + 1)}, {"eps", graph.constant(eps)}});
  return symbols;
}

FieldProgram field_functions(const std::vector<FormulaText>& formulas,
                             const std::vector<std::string>& fields, double eps) {
  const auto count = static_cast<int>(fields.size());
  Expressions graph;
  const Symbols symbols = function_symbols(fields, eps, graph);
  Expressions::Ids values;
  for (const FormulaText& formula : formulas) values.push_back(formula.parse(symbols, graph));
  values = with_vacuum_limits(graph, values, count);
  return {graph, count, values};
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
  const std::vector<int> inputs = inputs_of(graph, formula.parse(symbols, graph));
  return std::ranges::count(inputs, coordinate) == 0 &&
         std::ranges::any_of(inputs, [&](int input) { return input < std::ssize(names); });
}

}  // namespace aprelax
