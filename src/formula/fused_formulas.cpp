#include "formula/fused_formulas.hpp"

#include <algorithm>
#include <cmath>

#include "formula/analysis.hpp"

namespace aprelax {
namespace {

using Ids = std::vector<Expressions::Id>;

/// `sum`, unless that is kNone, plus the weighted terms. Those whose weights have the same size
/// share one product.
Expressions::Id add_terms(Expressions& graph, Expressions::Id sum,
                          const std::vector<double>& weights, const Ids& terms) {
  using Op = Operation;
  // The positive terms of each size come first.
  std::map<double, std::pair<double, Expressions::Id>> groups;
  for (const double sign : {1.0, -1.0}) {
    for (std::size_t k = 0; k < terms.size(); ++k) {
      if (!(sign * weights[k] > 0)) continue;
      const auto [entry, is_new] = groups.try_emplace(std::abs(weights[k]), sign, terms[k]);
      auto& [first_sign, group] = entry->second;
      if (!is_new)
        group = graph.apply(sign == first_sign ? Op::add : Op::subtract, group, terms[k]);
    }
  }
  for (const auto& [size, signed_group] : groups) {
    const auto [sign, group] = signed_group;
    sum = sum == Expressions::kNone
              ? graph.apply(Op::multiply, graph.constant(sign * size), group)
              : graph.apply(sign > 0 ? Op::add : Op::subtract, sum,
                            graph.apply(Op::multiply, graph.constant(size), group));
  }
  return sum == Expressions::kNone ? graph.constant(0) : sum;
}

Ids first_inputs(Expressions& graph, int count) {
  Ids inputs(count);
  for (int k = 0; k < count; ++k) inputs[k] = graph.input(k);
  return inputs;
}

}  // namespace

Ids FusedFormulas::on_variables(Ids formulas, const Ids& variables) const {
  std::map<Expressions::Id, Expressions::Id> fields;
  for (int k = 0; k < model_.field_count(); ++k)
    fields[graph_.input(k)] = add_terms(graph_, Expressions::kNone, model_.to_fields[k], variables);
  return substitute(graph_, std::move(formulas), std::move(fields));
}

Ids FusedFormulas::deviations() const {
  Ids formulas = relaxation_.equilibrium;
  for (int j = 0; j < model_.relaxed_count(); ++j)
    formulas[j] = graph_.apply(Operation::subtract, graph_.input(model_.relaxed[j]), formulas[j]);
  return formulas;
}

/// Its rows are the variables, their right neighbours and their left ones. The two weights follow,
/// and each variable's Courant number.
FormulaProgram FusedFormulas::step_program(bool moves, bool with_deviation,
                                           bool with_source) const {
  using Op = Operation;
  const int count = model_.field_count();
  const auto uniform = [&](int number) { return graph_.input(3 * count + number); };
  Ids f = first_inputs(graph_, count);
  for (int k = 0; k < count && moves; ++k) {
    const double speed = model_.speeds[k];
    if (speed == 0) continue;
    const Expressions::Id upwind = graph_.input((speed > 0 ? 2 : 1) * count + k);
    const auto first_as_fast = std::ranges::find(model_.speeds, std::abs(speed),
                                                 [](double each) { return std::abs(each); });
    const Expressions::Id courant =
        uniform(2 + static_cast<int>(first_as_fast - model_.speeds.begin()));
    f[k] = graph_.apply(Op::mul_add, courant, graph_.apply(Op::subtract, upwind, f[k]), f[k]);
  }
  Ids changes(model_.relaxed_count(), graph_.constant(0));
  const auto add_term = [&](Expressions::Id weight, const Ids& terms) {
    for (std::size_t j = 0; j < changes.size(); ++j)
      changes[j] = graph_.apply(Op::add, changes[j], graph_.apply(Op::multiply, weight, terms[j]));
  };
  if (with_deviation) add_term(uniform(0), on_variables(deviations(), f));
  if (with_source) add_term(uniform(1), on_variables(relaxation_.source, f));
  // Only the change is converted, so the conserved quantities are not rounded again.
  for (int k = 0; k < count && (with_deviation || with_source); ++k) {
    std::vector<double> weights(changes.size());
    for (int field = 0; field < count; ++field) {
      for (std::size_t j = 0; j < changes.size(); ++j)
        weights[j] -= model_.to_characteristic[k][field] * model_.directions[field][j];
    }
    f[k] = add_terms(graph_, f[k], weights, changes);
  }
  return {graph_, InputCounts{.rows = 2 * count, .lagging = count, .uniform = 2 + count}, f};
}

void FusedFormulas::step(Rows f, Index cells, double mesh_ratio, RelaxationWeights weights) const {
  const bool moves = mesh_ratio != 0;
  const bool with_deviation = weights.deviation != 0;
  const bool with_source = weights.source != 0;
  auto& program = steps_.at((moves ? 4 : 0) + (with_deviation ? 2 : 0) + (with_source ? 1 : 0));
  if (!program)
    program = std::make_unique<FormulaProgram>(step_program(moves, with_deviation, with_source));
  Operands& operands = program->operands();
  operands.uniform[0] = weights.deviation;
  operands.uniform[1] = weights.source;
  const int count = model_.field_count();
  for (int k = 0; k < count; ++k) {
    operands.rows[k] = operands.outputs[k] = f[k];
    operands.rows[count + k] = f[k] + 1;
    operands.rows[2 * count + k] = f[k] - 1;
    operands.uniform[2 + k] = std::abs(model_.speeds[k]) * mesh_ratio;
  }
  program->run(cells);
}

/// A - v, or R / (-per_stiffness - r), where -per_stiffness is the one uniform input.
FormulaProgram FusedFormulas::change_program(bool at_once) const {
  using Op = Operation;
  const int count = model_.field_count();
  Ids changes(model_.relaxed_count());
  for (std::size_t j = 0; j < changes.size(); ++j) {
    changes[j] =
        at_once
            ? graph_.apply(Op::subtract, relaxation_.equilibrium[j],
                           graph_.input(model_.relaxed[j]))
            : graph_.apply(Op::divide, relaxation_.source[j],
                           graph_.apply(Op::subtract, graph_.input(count), relaxation_.rates[j]));
  }
  return {graph_, InputCounts{.rows = count, .uniform = 1},
          on_variables(changes, first_inputs(graph_, count))};
}

bool FusedFormulas::linear_change(Rows f, Rows change, Index cells, double per_stiffness) const {
  const bool at_once = per_stiffness == 0;
  if ((at_once ? relaxation_.equilibrium : relaxation_.rates).empty()) return false;
  auto& program = changes_.at(at_once ? 1 : 0);
  if (!program) program = std::make_unique<FormulaProgram>(change_program(at_once));
  program->operands().uniform[0] = -per_stiffness;
  program->run(f, change, cells);
  return true;
}

}  // namespace aprelax
