#include "problem/field_functions.hpp"

#include <algorithm>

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

bool depends_on_fields(const FormulaText& formula, const std::vector<std::string>& fields) {
  Expressions graph;
  const Expressions::Id value = formula.parse(function_symbols(fields, 1, graph), graph);
  return std::ranges::any_of(inputs_of(graph, value),
                             [&](int input) { return input < std::ssize(fields); });
}

}  // namespace aprelax
