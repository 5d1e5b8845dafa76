// The structure of R follows from its derivatives along the directions d_j in which it moves a
// state. The couplings are C_ij = dR_i/dU d_j. Where C is diagonal and constant along the
// directions, one step of Newton's method is exact: A_i = v_i - R_i / C_ii.
#include "relaxation/relaxation_formulas.hpp"

#include <algorithm>
#include <utility>

#include "equations/relaxation.hpp"
#include "formula/analysis.hpp"
#include "support/dense.hpp"

namespace aprelax {
namespace {

std::vector<Direction> directions_of(const RelaxationFormulas& formulas) {
  std::vector<Direction> all;
  for (const auto& moves : sparse(transposed(formulas.directions))) {
    Direction& direction = all.emplace_back();
    for (const auto& [field, weight] : moves) direction[formulas.graph->input(field)] = weight;
  }
  return all;
}

bool any_kink(Expressions& graph, const Expressions::Ids& formulas,
              const std::vector<Direction>& directions) {
  return std::ranges::any_of(
      directions, [&](const Direction& each) { return has_kink(graph, formulas, each); });
}

bool stay_constant(Expressions& graph, const Expressions::Ids& formulas,
                   const std::vector<Direction>& directions) {
  return !any_kink(graph, formulas, directions) &&
         std::ranges::all_of(directions, [&](const Direction& direction) {
           return std::ranges::all_of(
               differentiate(graph, formulas, direction),
               [&](Expressions::Id slope) { return graph.equals(slope, 0); });
         });
}

}  // namespace

RelaxationFormulas::RelaxationFormulas(std::shared_ptr<Expressions> in_graph,
                                       std::vector<int> relaxed_fields, Matrix field_directions,
                                       Expressions::Ids relaxed_source, bool has_vacuum_limits)
    : graph(std::move(in_graph)),
      relaxed(std::move(relaxed_fields)),
      directions(std::move(field_directions)),
      source(std::move(relaxed_source)),
      takes_vacuum_limits(has_vacuum_limits) {
  const std::vector<Direction> all = directions_of(*this);
  std::vector<Expressions::Ids> slopes(all.size());
  for (std::size_t j = 0; j < all.size(); ++j) slopes[j] = differentiate(*graph, source, all[j]);
  for (int i = 0; i < std::ssize(relaxed); ++i) {
    for (int j = 0; j < std::ssize(relaxed); ++j) {
      if (i != j && graph->equals(slopes[j][i], 0)) continue;
      couplings.emplace_back(i, j);
      coupling_slopes.push_back(slopes[j][i]);
    }
  }
  const bool has_kinks = any_kink(*graph, source, all);
  for (int i = 0; i < std::ssize(relaxed) && has_kinks; ++i) {
    if (any_kink(*graph, {source[i]}, all)) kinked.push_back(i);
  }
  is_linear = !has_kinks && stay_constant(*graph, coupling_slopes, all);
}

Expressions::Ids RelaxationFormulas::ready_to_run(const Expressions::Ids& formulas) const {
  return takes_vacuum_limits ? with_vacuum_limits(*graph, formulas, field_count()) : formulas;
}

void RelaxationFormulas::find_equilibrium(const Expressions::Ids& given) {
  using Op = Operation;
  if (std::ranges::count(given, Expressions::kNone) == 0 &&
      stay_constant(*graph, given, directions_of(*this))) {
    equilibrium = given;
    return;
  }
  // R has the zeros of its numerator, which may be linear where R is not.
  Expressions::Ids numerators = source;
  for (Expressions::Id& each : numerators) each = vanishing_part(*graph, each);
  const RelaxationFormulas linear =
      has_own_rates() || numerators == source
          ? *this
          : RelaxationFormulas(graph, relaxed, directions, numerators);
  if (!linear.has_own_rates()) return;

  // Where only the relaxed fields move, a step from 0 cancels no digits.
  std::map<Expressions::Id, Expressions::Id> start;
  for (const int field : relaxed) {
    const Expressions::Id value = graph->input(field);
    start[value] = relaxes_single_fields(directions) ? graph->constant(0) : value;
  }
  const Expressions::Ids at_start = substitute(*graph, linear.source, start);
  for (std::size_t j = 0; j < relaxed.size(); ++j) {
    const Expressions::Id value = graph->input(relaxed[j]);
    const Expressions::Id rate = linear.coupling_slopes[j];
    const Expressions::Id step = graph->apply(Op::divide, at_start[j], rate);
    // From R = v - A this takes A itself, so that a step can see v - A in R.
    const Expressions::Node node = (*graph)[step];
    const bool is_deviation = graph->equals(rate, 1) && node.operation == Op::subtract &&
                              node.arguments[0] == start[value];
    equilibrium.push_back(
        is_deviation ? node.arguments[1]
                     : graph->apply(Op::select, rate,
                                    graph->apply(Op::subtract, start[value], step), value));
  }
}

Matrix single_field_directions(int fields, const std::vector<int>& relaxed) {
  Matrix directions = zero_matrix(fields, std::ssize(relaxed));
  for (std::size_t j = 0; j < relaxed.size(); ++j) directions[relaxed[j]][j] = 1;
  return directions;
}

}  // namespace aprelax
