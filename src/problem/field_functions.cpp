#include "problem/field_functions.hpp"

#include <algorithm>
#include <cmath>

#include "formula/analysis.hpp"

namespace aprelax {
namespace {

FormulaProgram function_program(const std::vector<FormulaText>& formulas,
                                const std::vector<std::string>& fields, double eps) {
  const auto count = static_cast<int>(fields.size());
  Expressions graph;
  const Symbols symbols = function_symbols(fields, eps, graph);
  std::vector<Expressions::Id> values;
  values.reserve(formulas.size());
  for (const FormulaText& formula : formulas) values.push_back(formula.parse(symbols, graph));
  values = with_vacuum_limits(graph, values, count);
  return {graph, count + 2, values};
}

}  // namespace

Symbols function_symbols(const std::vector<std::string>& fields, double eps, Expressions& graph) {
  const auto count = static_cast<int>(fields.size());
  Symbols symbols = field_symbols(fields, graph);
  symbols.insert(
      {{"x", graph.input(count)}, {"t", graph.input(count + 1)}, {"eps", graph.constant(eps)}});
  return symbols;
}

FieldFunctions::FieldFunctions(const std::vector<FormulaText>& formulas,
                               const std::vector<std::string>& fields, double eps)
    : fields_(static_cast<int>(fields.size())), program_(function_program(formulas, fields, eps)) {}

void FieldFunctions::operator()(Rows fields, const double* x, double time, Rows out,
                                Index cells) const {
  std::fill_n(program_.input(fields_ + 1), FormulaProgram::kCells, time);
  for_each_piece({0, cells}, FormulaProgram::kCells, [&](Range batch) {
    for (int k = 0; k < fields_; ++k)
      std::copy_n(fields[k] + batch.begin, batch.size(), program_.input(k));
    std::copy_n(x + batch.begin, batch.size(), program_.input(fields_));
    program_.run_batch(out.from_cell(batch.begin), batch.size());
  });
}

std::vector<std::string> known_quantities(const ModelTraits& model) {
  std::vector<std::string> names = model.fields;
  names.insert(names.end(), model.derived.begin(), model.derived.end());
  return names;
}

bool is_derived_quantity(const FormulaText& formula, const ModelTraits& model) {
  const std::vector<std::string> names = known_quantities(model);
  const int velocity = static_cast<int>(names.size()) + 2;
  Expressions graph;
  Symbols symbols = function_symbols(names, 1, graph);
  if (!model.derived.empty()) symbols.emplace("v", graph.input(velocity));
  const std::vector<int> inputs = inputs_of(graph, formula.parse(symbols, graph));
  return std::ranges::count(inputs, velocity) == 0 &&
         std::ranges::any_of(inputs, [&](int input) { return input < std::ssize(names); });
}

Expressions::Id not_negative(Expressions& graph, Expressions::Id value) {
  const Expressions::Id is_negative = graph.apply(Operation::less, value, graph.constant(0));
  return graph.apply(Operation::select, is_negative, graph.constant(NAN),
                     graph.apply(Operation::abs, value));
}

}  // namespace aprelax
