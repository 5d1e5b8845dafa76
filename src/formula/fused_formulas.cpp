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

/// weight x / factor, where x is built as a product or a quotient that has the factor; else kNone.
Expressions::Id cofactor(Expressions& graph, Expressions::Id weight, Expressions::Id x,
                         Expressions::Id factor, int depth = 4) {
  if (x == factor) return weight;
  const auto [operation, arguments, value] = graph[x];
  const int sides = operation == Operation::multiply ? 2 : operation == Operation::divide ? 1 : 0;
  for (int side = 0; side < sides && depth > 0; ++side) {
    const Expressions::Id part = cofactor(graph, weight, arguments.at(side), factor, depth - 1);
    if (part != Expressions::kNone) return graph.apply(operation, part, arguments.at(1 - side));
  }
  return Expressions::kNone;
}

/// The uniform inputs of a step. Each variable's Courant number follows them.
enum StepNumber { kDeviationWeight, kSourceWeight, kBothWeights, kFirstCourant };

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

Expressions::Id FusedFormulas::step_input(int number) const {
  return graph_.input(3 * model_.field_count() + number);
}

Expressions::Id FusedFormulas::explicit_change(int j, bool with_deviation, bool with_source) const {
  using Op = Operation;
  const auto times = [&](Expressions::Id x, Expressions::Id y) {
    return graph_.apply(Op::multiply, x, y);
  };
  const Expressions::Id source = relaxation_.source[j];
  const Expressions::Id deviation =
      graph_.apply(Op::subtract, graph_.input(model_.relaxed[j]), relaxation_.equilibrium[j]);
  const Expressions::Id on_source = step_input(kSourceWeight);
  const Expressions::Id on_deviation = step_input(kDeviationWeight);
  if (!with_deviation) return times(on_source, source);
  if (!with_source) return times(on_deviation, deviation);
  // Most sources are a multiple of v - A, and then one weight serves both terms.
  if (source == deviation) return times(step_input(kBothWeights), deviation);
  const Expressions::Id rate = cofactor(graph_, on_source, source, deviation);
  if (rate != Expressions::kNone)
    return times(graph_.apply(Op::add, on_deviation, rate), deviation);
  return graph_.apply(Op::add, times(on_deviation, deviation), times(on_source, source));
}

/// Its rows are the variables, their right neighbours and their left ones.
FormulaProgram FusedFormulas::step_program(bool moves, bool with_deviation,
                                           bool with_source) const {
  using Op = Operation;
  const int count = model_.field_count();
  Ids f = first_inputs(graph_, count);
  for (int k = 0; k < count && moves; ++k) {
    const double speed = model_.speeds[k];
    if (speed == 0) continue;
    const Expressions::Id upwind = graph_.input((speed > 0 ? 2 : 1) * count + k);
    const auto first_as_fast = std::ranges::find(model_.speeds, std::abs(speed),
                                                 [](double each) { return std::abs(each); });
    const Expressions::Id courant =
        step_input(kFirstCourant + static_cast<int>(first_as_fast - model_.speeds.begin()));
    f[k] = graph_.apply(Op::mul_add, courant, graph_.apply(Op::subtract, upwind, f[k]), f[k]);
  }
  Ids changes(with_deviation || with_source ? model_.relaxed_count() : 0);
  for (int j = 0; j < std::ssize(changes); ++j)
    changes[j] = explicit_change(j, with_deviation, with_source);
  changes = on_variables(changes, f);
  // Only the change is converted, so the conserved quantities are not rounded again.
  for (int k = 0; k < count; ++k) {
    std::vector<double> weights(changes.size());
    for (int field = 0; field < count; ++field) {
      for (std::size_t j = 0; j < changes.size(); ++j)
        weights[j] -= model_.to_characteristic[k][field] * model_.directions[field][j];
    }
    f[k] = add_terms(graph_, f[k], weights, changes);
  }
  return {graph_,
          InputCounts{.rows = 2 * count, .lagging = count, .uniform = kFirstCourant + count}, f};
}

void FusedFormulas::step(Rows f, Index cells, double mesh_ratio, RelaxationWeights weights) const {
  const bool moves = mesh_ratio != 0;
  const bool with_deviation = weights.deviation != 0;
  const bool with_source = weights.source != 0;
  auto& program = steps_.at((moves ? 4 : 0) + (with_deviation ? 2 : 0) + (with_source ? 1 : 0));
  if (!program)
    program = std::make_unique<FormulaProgram>(step_program(moves, with_deviation, with_source));
  Operands& operands = program->operands();
  operands.uniform[kDeviationWeight] = weights.deviation;
  operands.uniform[kSourceWeight] = weights.source;
  operands.uniform[kBothWeights] = weights.deviation + weights.source;
  const int count = model_.field_count();
  for (int k = 0; k < count; ++k) {
    operands.rows[k] = operands.outputs[k] = f[k];
    operands.rows[count + k] = f[k] + 1;
    operands.rows[2 * count + k] = f[k] - 1;
    operands.uniform[kFirstCourant + k] = std::abs(model_.speeds[k]) * mesh_ratio;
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
