// A program's rows are the fields, x, the inertia, the sources' coefficients and its memory. Its
// numbers are t, the sources' inertia, and then its own.
#include "relaxation/cell_equations.hpp"

#include <algorithm>

#include "formula/analysis.hpp"

namespace aprelax {
namespace {

/// Returns the slope of a node in one of its arguments. It works on stand-ins for those, so that
/// its time does not grow with the graph.
Expressions::Id slope_in_argument(Expressions& graph, Expressions::Id id, int place) {
  Expressions::Node node = graph[id];
  std::map<Expressions::Id, Expressions::Id> originals;
  for (int n = 0; n < std::ssize(node.arguments); ++n) {
    Expressions::Id& argument = node.arguments.at(n);
    if (argument == Expressions::kNone || graph[argument].operation == Operation::constant)
      continue;
    originals[graph.input(n)] = argument;
    argument = graph.input(n);
  }
  const auto [x, y, z] = node.arguments;
  const Expressions::Id stand_in = graph.apply(node.operation, x, y, z);
  return substitute(graph, differentiate(graph, {stand_in}, {{graph.input(place), 1}}),
                    originals)[0];
}

}  // namespace

CellEquations::CellEquations(const RelaxationFormulas& in_formulas, Index rows)
    : formulas(in_formulas),
      next_row_(formulas.field_count() + 2 + formulas.coefficient_count),
      all_rows_(next_row_ + rows),
      next_number_(all_rows_ + 2) {
  source_ = formulas.ready_to_run(formulas.source);
  couplings_ = formulas.ready_to_run(formulas.coupling_slopes);
  equilibrium_ = formulas.ready_to_run(formulas.equilibrium);
  graph_ = *formulas.graph;
  has_roots_ = has_root(graph_, graph_.reached_from(source_));
  const SparseMatrix all = sparse(formulas.directions);
  for (int k = 0; k < formulas.field_count(); ++k) {
    if (all[k].empty()) continue;
    moved.push_back(k);
    directions_.push_back(all[k]);
    start_.push_back(input(k));
  }
  inertia.assign(source_.size() - formulas.source_count, input(formulas.field_count() + 1));
  inertia.resize(source_.size(), input(all_rows_ + 1));
}

Values CellEquations::take_rows(Index count) {
  Values rows;
  while (std::ssize(rows) < count) rows.push_back(input(next_row_++));
  return rows;
}

Traced CellEquations::take_number() { return input(next_number_++); }

Values CellEquations::along(const Values& change, bool is_size) const {
  Values sums(moved.size());
  for (std::size_t k = 0; k < moved.size(); ++k) {
    for (const auto& [j, weight] : directions_[k])
      sums[k] = sums[k] + (is_size ? std::abs(weight) * abs(change[j]) : weight * change[j]);
  }
  return sums;
}

Values CellEquations::fields(const Values& change) {
  Values sums = along(change);
  const Values terms = sizes(change);
  for (std::size_t k = 0; k < moved.size(); ++k) {
    sums[k] = start_[k] + sums[k];
    // Rounding must not take a root's argument below 0.
    if (has_roots_)
      sums[k] = {graph_,
                 graph_.apply(Operation::snap, sums[k].id_in(graph_), terms[k].id_in(graph_))};
  }
  return sums;
}

Values CellEquations::off_zero(Values fields, const Values& sizes) const {
  for (std::size_t k = 0; k < moved.size() && has_roots_; ++k)
    fields[k] = if_less(0, abs(fields[k]), fields[k], kRounding * sizes[k]);
  return fields;
}

Values CellEquations::sizes(const Values& change) const {
  Values sums = along(change, true);
  for (std::size_t k = 0; k < moved.size(); ++k)
    sums[k] = abs(start_[k]) + sums[k] + (has_roots_ ? kUnderflow / kRounding : 0);
  return sums;
}

Values CellEquations::at(const Values& fields, const Expressions::Ids& of_fields) {
  std::map<Expressions::Id, Expressions::Id> inputs{
      {graph_.input(formulas.field_count() + 1), input(all_rows_).id_in(graph_)}};
  for (std::size_t k = 0; k < moved.size(); ++k)
    inputs[graph_.input(moved[k])] = fields[k].id_in(graph_);
  Values values;
  for (const Expressions::Id id : substitute(graph_, of_fields, inputs))
    values.emplace_back(graph_, id);
  return values;
}

/// Running error analysis (Wilkinson 1963): e(f) = |f| + the sum of |df/dx| e(x) over f's
/// arguments.
Values CellEquations::rounding_of(const Values& values, const Values& fields, const Values& sizes) {
  std::map<Expressions::Id, Traced> errors;
  for (std::size_t k = 0; k < moved.size(); ++k) errors[fields[k].id_in(graph_)] = sizes[k];
  Expressions::Ids ids;
  for (const Traced& value : values) ids.push_back(value.id_in(graph_));
  for (const Expressions::Id id : graph_.reached_from(ids)) {
    const auto [operation, arguments, value] = graph_[id];
    const auto has_error = [&](Expressions::Id each) { return errors.contains(each); };
    if (has_error(id) || std::ranges::none_of(arguments, has_error)) continue;
    Traced error = abs(Traced(graph_, id));
    for (int n = 0; n < std::ssize(arguments); ++n) {
      if (has_error(arguments.at(n)))
        error =
            error + abs(Traced(graph_, slope_in_argument(graph_, id, n))) * errors[arguments.at(n)];
    }
    errors[id] = error;
  }
  Values bounds;
  for (const Expressions::Id id : ids)
    bounds.push_back(if_less(errors[id], HUGE_VAL, kRounding * errors[id], 0) + kUnderflow);
  return bounds;
}

Values CellEquations::rounding(const Values& fields, const Values& sizes) {
  const Values beside = off_zero(fields, sizes);
  return rounding_of(source(beside), beside, sizes);
}

Traced CellEquations::keeps_signs(const Values& fields, const Values& sizes) {
  const Values before = at(start_, formulas.positives);
  const Values after = at(fields, formulas.positives);
  const Values noise = rounding_of(after, fields, sizes);
  Traced keeps = 1;
  for (std::size_t n = 0; n < after.size(); ++n) {
    if (after[n].id_in(graph_) != before[n].id_in(graph_))
      keeps = keeps * if_less(before[n], 0, 1, is_less(-noise[n], after[n]));
  }
  return keeps;
}

Traced CellEquations::largest_rate(const Values& couplings, const Values& inertias) const {
  std::map<std::pair<int, int>, Traced> scaled;
  Traced rate;
  Traced squared;
  for (std::size_t n = 0; n < couplings.size(); ++n) {
    const auto [i, j] = formulas.couplings[n];
    const Traced own = scaled[{i, j}] = abs(couplings[n]) * (1 / inertias[i]);
    if (i == j) rate = max(rate, own);
    if (i != j && scaled.contains({j, i})) squared = max(squared, own * scaled[{j, i}]);
  }
  return max(rate, sqrt(squared));
}

FormulaProgram CellEquations::program(const Values& outputs) {
  Expressions::Ids ids;
  for (const Traced& output : outputs) ids.push_back(output.id_in(graph_));
  const InputCounts counts{.rows = static_cast<int>(all_rows_),
                           .uniform = static_cast<int>(next_number_ - all_rows_)};
  return {graph_, counts, ids};
}

void run_on_cells(const FormulaProgram& program, const RelaxationFormulas& formulas,
                  const CellProblems& problems, Rows memory, std::span<const double> numbers,
                  Range cells) {
  Operands& operands = program.operands();
  const States start = problems.start.part(cells);
  auto row = operands.rows.begin();
  for (int k = 0; k < formulas.field_count(); ++k) *row++ = start[k];
  *row++ = start.x;
  *row++ = problems.inertia + cells.begin;
  for (int k = 0; k < formulas.coefficient_count; ++k)
    *row++ = problems.coefficients[k] + cells.begin;
  for (Index k = 0; row != operands.rows.end(); ++k) *row++ = memory[k] + cells.begin;
  for (Index k = 0; k < std::ssize(operands.outputs); ++k)
    operands.outputs[k] = memory[k] + cells.begin;
  operands.uniform[0] = problems.time;
  operands.uniform[1] = problems.source_inertia;
  std::ranges::copy(numbers, operands.uniform.begin() + 2);
  program.run(cells.size());
}

}  // namespace aprelax
