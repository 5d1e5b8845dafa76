// These kernels put the formulas of a relaxation on the schemes' variables f, as one program each.
//   Upwind step and relaxation (Filbet and Rambaud 2013):  f <- f + |speed| dt/dx (f_upwind - f),
//                                                          v <- v - deviation (v - A) - source R
//   Backward Euler where R = rate (v - A):                 v - v0 = -R / (eps / length + rate)
#include "relaxation/closed_forms.hpp"

#include <algorithm>
#include <cmath>

#include "formula/analysis.hpp"
#include "formula/polynomial.hpp"
#include "support/dense.hpp"
#include "tiles/tile.hpp"

namespace aprelax {
namespace {

/// A factor v - A is looked for through this many products, which covers the usual rate laws.
constexpr int kFactorDepth = 4;

/// Returns weight x / factor if x is built as a product or a quotient with that factor, else kNone.
Expressions::Id cofactor(Expressions& graph, Expressions::Id weight, Expressions::Id x,
                         Expressions::Id factor, int depth = kFactorDepth) {
  if (x == factor) return weight;
  const auto [operation, arguments, value] = graph[x];
  const int sides = operation == Operation::multiply ? 2 : operation == Operation::divide ? 1 : 0;
  for (int side = 0; side < sides && depth > 0; ++side) {
    const Expressions::Id part = cofactor(graph, weight, arguments.at(side), factor, depth - 1);
    if (part != Expressions::kNone) return graph.apply(operation, part, arguments.at(1 - side));
  }
  return Expressions::kNone;
}

/// Builds each program when it is first run.
class ClosedFormPrograms {
 public:
  ClosedFormPrograms(const RelaxationFormulas& formulas, Variables variables,
                     std::vector<double> speeds)
      : formulas_(formulas),
        graph_(*formulas_.graph),
        count_(formulas.field_count()),
        variables_(std::move(variables)),
        speeds_(std::move(speeds)),
        equilibrium_(formulas.ready_to_run(formulas.equilibrium)),
        source_(formulas.ready_to_run(formulas.source)),
        rates_(formulas.ready_to_run(formulas.coupling_slopes)) {}

  bool step(States f, double mesh_ratio, RelaxationWeights weights) {
    const bool moves = mesh_ratio != 0;
    const bool with_deviation = weights.deviation != 0;
    const bool with_source = weights.source != 0;
    const bool is_backward = weights.backward != 0;
    auto& program = steps_.at((is_backward ? 8 : 0) + (moves ? 4 : 0) + (with_deviation ? 2 : 0) +
                              (with_source ? 1 : 0));
    if (!program) program.emplace(step_program(moves, with_deviation, with_source, is_backward));
    Operands& operands = program->operands();
    operands.uniform[kDeviationWeight] = weights.deviation;
    operands.uniform[kSourceWeight] = weights.source;
    operands.uniform[kBothWeights] = weights.deviation + weights.source;
    if (is_backward) operands.uniform[kPerStiffness] = 1 / weights.backward;
    operands.rows[count_] = f.x;
    for (int k = 0; k < count_; ++k) {
      operands.rows[k] = operands.outputs[k] = f[k];
      operands.rows[neighbour(k, +1)] = f[k] + 1;
      operands.rows[neighbour(k, -1)] = f[k] - 1;
      operands.uniform[kFirstCourant + k] = std::abs(speeds_[k]) * mesh_ratio;
    }
    const Rows positives = positives_.rows(f.count);
    for (Index n = 0; n < std::ssize(formulas_.positives); ++n)
      operands.outputs[count_ + n] = positives[n];
    program->run(f.count);
    for (Index n = 0; n < std::ssize(formulas_.positives); ++n) {
      if (!all_above(positives[n], 0, f.count)) return false;
    }
    return true;
  }

  void change(States f, double per_stiffness, Rows out) {
    auto& program = changes_.at(per_stiffness == 0 ? 1 : 0);
    if (!program) program.emplace(change_program(per_stiffness == 0));
    (*program)(f, out, -per_stiffness);
  }

 private:
  /// These are the uniform inputs of a step. Each variable's Courant number follows them.
  enum StepNumber { kDeviationWeight, kSourceWeight, kBothWeights, kPerStiffness, kFirstCourant };

  /// The rows of a step are the variables, x, their right neighbours and their left ones.
  [[nodiscard]] int neighbour(int k, int side) const { return (side > 0 ? 1 : 2) * count_ + 1 + k; }
  Expressions::Id step_input(int number) { return graph_.input(3 * count_ + 1 + number); }

  Expressions::Ids own_inputs() {
    Expressions::Ids inputs(count_);
    for (int k = 0; k < count_; ++k) inputs[k] = graph_.input(k);
    return inputs;
  }

  std::map<Expressions::Id, Expressions::Id> moves_of(const Expressions::Ids& f) {
    std::map<Expressions::Id, Expressions::Id> moves;
    for (int k = 0; k < count_; ++k) moves[graph_.input(k)] = f[k];
    return moves;
  }

  /// Takes the inputs for the variables, and not for the fields. Collisions are often simpler in
  /// them.
  Expressions::Ids on_variables(const Expressions::Ids& formulas) {
    Expressions::Ids fields(count_);
    for (int k = 0; k < count_; ++k)
      fields[k] = add_terms(graph_, Expressions::kNone, variables_.to_fields[k], own_inputs());
    std::map<Expressions::Id, Expressions::Id> replacements = moves_of(fields);
    for (const Expressions::Id source : source_) {
      const auto divides = [&](Expressions::Id id) {
        return graph_[id].operation == Operation::divide;
      };
      if (std::ranges::none_of(graph_.reached_from({source}), divides) &&
          graph_[source].operation != Operation::input)
        replacements[source] =
            simplified(graph_, substitute(graph_, {source}, moves_of(fields)))[0];
    }
    return substitute(graph_, formulas, replacements);
  }

  /// Returns whether the positive quantities are plainly not changed by relaxation.
  bool keeps_positives() {
    for (int k = 0; k < count_; ++k) {
      const bool is_changed =
          std::ranges::any_of(formulas_.directions[k], [](double weight) { return weight != 0; });
      if (is_changed && depends_on(graph_, formulas_.positives, k)) return false;
    }
    return true;
  }

  /// Returns what a step takes from relaxed field j. It has at least one of the terms.
  Expressions::Id explicit_change(int j, bool with_deviation, bool with_source) {
    using Op = Operation;
    const auto times = [&](Expressions::Id x, Expressions::Id y) {
      return graph_.apply(Op::multiply, x, y);
    };
    const Expressions::Id deviation =
        graph_.apply(Op::subtract, graph_.input(formulas_.relaxed[j]), equilibrium_[j]);
    const Expressions::Id on_source = step_input(kSourceWeight);
    const Expressions::Id on_deviation = step_input(kDeviationWeight);
    if (!with_deviation) return times(on_source, source_[j]);
    // Where A was solved for, v - A is R over its rate.
    const Expressions::Node solved = graph_[formulas_.equilibrium[j]];
    if (formulas_.has_own_rates() && solved.operation == Op::select &&
        solved.arguments[0] == formulas_.coupling_slopes[j]) {
      const Expressions::Id share =
          graph_.apply(Op::select, rates_[j], graph_.apply(Op::divide, on_deviation, rates_[j]),
                       graph_.constant(0));
      return times(with_source ? graph_.apply(Op::add, share, on_source) : share, source_[j]);
    }
    if (!with_source) return times(on_deviation, deviation);
    // Most sources are a multiple of v - A, and then one weight serves both terms.
    if (source_[j] == deviation) return times(step_input(kBothWeights), deviation);
    const Expressions::Id rate = cofactor(graph_, on_source, source_[j], deviation);
    if (rate != Expressions::kNone)
      return times(graph_.apply(Op::add, on_deviation, rate), deviation);
    return graph_.apply(Op::add, times(on_deviation, deviation), times(on_source, source_[j]));
  }

  FormulaProgram step_program(bool moves, bool with_deviation, bool with_source, bool is_backward) {
    using Op = Operation;
    Expressions::Ids f = own_inputs();
    for (int k = 0; k < count_ && moves; ++k) {
      if (speeds_[k] == 0) continue;
      const Expressions::Id upwind = graph_.input(neighbour(k, speeds_[k] > 0 ? -1 : +1));
      const auto first_as_fast = std::ranges::find(speeds_, std::abs(speeds_[k]),
                                                   [](double each) { return std::abs(each); });
      const Expressions::Id courant =
          step_input(kFirstCourant + static_cast<int>(first_as_fast - speeds_.begin()));
      f[k] = graph_.apply(Op::mul_add, courant, graph_.apply(Op::subtract, upwind, f[k]), f[k]);
    }
    Expressions::Ids changes(with_deviation || with_source || is_backward ? source_.size() : 0);
    for (int j = 0; j < std::ssize(changes); ++j) {
      changes[j] = is_backward
                       ? graph_.apply(Op::divide, source_[j],
                                      graph_.apply(Op::add, step_input(kPerStiffness), rates_[j]))
                       : explicit_change(j, with_deviation, with_source);
    }
    const Expressions::Ids moved = f;
    changes = substitute(graph_, on_variables(changes), moves_of(f));
    // Only the change is converted, so the conserved quantities are not rounded again.
    Matrix weights = product(variables_.from_fields, formulas_.directions);
    for (int k = 0; k < count_; ++k) {
      std::ranges::transform(weights[k], weights[k].begin(), std::negate{});
      f[k] = add_terms(graph_, f[k], weights[k], changes);
    }
    Expressions::Ids positives = on_variables(formulas_.positives);
    positives = substitute(graph_, positives, moves_of(keeps_positives() ? moved : f));
    const InputCounts inputs{2 * count_ + 1, count_, kFirstCourant + count_};
    return {graph_, inputs, joined(f, positives)};
  }

  /// The input that other programs have for t holds -per_stiffness.
  FieldProgram change_program(bool is_instant) {
    using Op = Operation;
    const Expressions::Id shift = graph_.input(count_ + 1);
    Expressions::Ids changes(source_.size());
    for (std::size_t j = 0; j < changes.size(); ++j) {
      changes[j] =
          is_instant
              ? graph_.apply(Op::subtract, equilibrium_[j], graph_.input(formulas_.relaxed[j]))
              : graph_.apply(Op::divide, source_[j], graph_.apply(Op::subtract, shift, rates_[j]));
      if (is_instant || known_sign(graph_, formulas_.coupling_slopes[j]) > 0) continue;
      // The step may at most double the distance from the equilibrium.
      const Expressions::Id is_mild =
          graph_.apply(Op::less, shift, graph_.apply(Op::add, rates_[j], rates_[j]));
      changes[j] = graph_.apply(Op::select, is_mild, changes[j], graph_.constant(NAN));
    }
    return {graph_, count_, on_variables(changes)};
  }

  RelaxationFormulas formulas_;
  Expressions& graph_;
  int count_;
  Variables variables_;
  std::vector<double> speeds_;
  Expressions::Ids equilibrium_;
  Expressions::Ids source_;
  Expressions::Ids rates_;
  Scratch positives_{std::ssize(formulas_.positives)};
  /// There is one program for each choice of terms.
  std::array<std::optional<FormulaProgram>, 16> steps_;
  std::array<std::optional<FieldProgram>, 2> changes_;
};

}  // namespace

ClosedForms closed_forms_of(const RelaxationFormulas& formulas, const Variables& variables,
                            const std::vector<double>& speeds) {
  if (!formulas.has_equilibrium()) return {};
  const auto programs = std::make_shared<ClosedFormPrograms>(formulas, variables, speeds);
  ClosedForms forms{.has_rates = formulas.has_own_rates()};
  forms.may_grow = !std::ranges::all_of(formulas.coupling_slopes, [&](Expressions::Id rate) {
    return known_sign(*formulas.graph, rate) > 0;
  });
  forms.change = [programs](States f, double per_stiffness, Rows out) {
    programs->change(f, per_stiffness, out);
    return std::nullopt;
  };
  if (speeds.empty()) return forms;
  forms.fuses_backward_step = forms.has_rates && !forms.may_grow;
  forms.fused_step = [programs](States f, double mesh_ratio, RelaxationWeights weights) {
    // A quantity may be allowed to vanish.
    return programs->step(f, mesh_ratio, weights) ? PositivityVerdict(true) : std::nullopt;
  };
  return forms;
}

}  // namespace aprelax
