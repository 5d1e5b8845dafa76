#include "formula/analysis.hpp"

#include <algorithm>
#include <cmath>
#include <unordered_map>

namespace aprelax {
namespace {

using AffineForm = std::vector<double>;

/// The form is empty if the node is not affine. So are `x` and `y` where its arguments are not.
AffineForm affine_form(const Expressions& graph, Expressions::Id id, AffineForm x,
                       const AffineForm& y) {
  using Op = Operation;
  const auto [operation, arguments, value] = graph[id];
  const auto is_constant = [&](Expressions::Id each) {
    return graph[each].operation == Op::constant;
  };
  if (x.empty() || (y.empty() && operation != Op::negate)) return {};
  const double factor = x.back();
  for (std::size_t k = 0; k < x.size(); ++k) {
    if (operation == Op::negate) {
      x[k] = -x[k];
    } else if (operation == Op::add || operation == Op::subtract) {
      x[k] = evaluate(operation, x[k], y[k]);
    } else if ((operation == Op::multiply || operation == Op::divide) &&
               is_constant(arguments[1])) {
      x[k] = evaluate(operation, x[k], y.back());
    } else if (operation == Op::multiply && is_constant(arguments[0])) {
      x[k] = factor * y[k];
    } else {
      return {};
    }
  }
  return x;
}

/// In vacuum, the node takes the value that it has where only the fields of its `singular` argument
/// are left.
Expressions::Id with_vacuum_limit(Expressions& graph, Expressions::Id id, Expressions::Id singular,
                                  int fields) {
  // A value that halves or doubles between two such thicknesses has the limit 0 or infinity.
  constexpr double kThicker = 0x1p32;
  const auto in_medium = [&](double thickness) {
    std::vector<double> thin(fields);
    for (const int input : inputs_of(graph, singular)) {
      if (input < fields) thin[input] = thickness;
    }
    return value_at(graph, id, thin);
  };
  const double value = in_medium(kVacuum);
  const double growth = std::abs(value / in_medium(kThicker * kVacuum));
  if (std::isinf(value) || growth > 2) return id;
  const double limit = growth > 0.5 ? value : 0;
  const std::vector<int> inputs = inputs_of(graph, id);
  Expressions::Id largest = Expressions::kNone;
  for (const int input : inputs) {
    if (input >= fields && limit != 0) return id;
    if (input >= fields) continue;
    const Expressions::Id size = graph.apply(Operation::abs, graph.input(input));
    largest = largest == Expressions::kNone ? size : graph.apply(Operation::max, largest, size);
  }
  if (largest == Expressions::kNone) return id;
  const Expressions::Id is_vacuum = graph.apply(Operation::less, largest, graph.constant(kVacuum));
  return graph.apply(Operation::select, is_vacuum, graph.constant(limit), id);
}

}  // namespace

std::vector<int> inputs_of(const Expressions& graph, Expressions::Id formula) {
  std::vector<int> inputs;
  for (const Expressions::Id id : graph.reached_from({formula})) {
    if (graph[id].operation == Operation::input)
      inputs.push_back(static_cast<int>(graph[id].value));
  }
  return inputs;
}

bool depends_on(const Expressions& graph, const Expressions::Ids& formulas, int input) {
  return std::ranges::any_of(graph.reached_from(formulas), [&](Expressions::Id id) {
    return graph[id].operation == Operation::input && graph[id].value == input;
  });
}

bool has_operation(const Expressions& graph, const Expressions::Ids& formulas,
                   Operation operation) {
  return std::ranges::any_of(graph.reached_from(formulas),
                             [&](Expressions::Id id) { return graph[id].operation == operation; });
}

int known_sign(const Expressions& graph, Expressions::Id formula, int depth) {
  using Op = Operation;
  const auto [operation, arguments, value] = graph[formula];
  if (operation == Op::constant) return value >= 0 ? 1 : value < 0 ? -1 : 0;
  if (operation == Op::exp || operation == Op::abs || operation == Op::sqrt ||
      (operation == Op::multiply && arguments[0] == arguments[1]))
    return 1;
  const bool is_product = operation == Op::multiply || operation == Op::divide;
  if (depth == 0 ||
      !(is_product || operation == Op::add || operation == Op::subtract || operation == Op::negate))
    return 0;
  const int x = known_sign(graph, arguments[0], depth - 1);
  if (operation == Op::negate) return -x;
  const int y = known_sign(graph, arguments[1], depth - 1);
  return is_product ? x * y : x == (operation == Op::add ? y : -y) ? x : 0;
}

double value_at(const Expressions& graph, Expressions::Id formula, std::span<const double> point) {
  std::unordered_map<Expressions::Id, double> values;
  for (const Expressions::Id id : graph.reached_from({formula})) {
    const auto [operation, arguments, value] = graph[id];
    if (operation == Operation::constant) {
      values[id] = value;
    } else if (operation == Operation::input) {
      const auto input = static_cast<std::size_t>(value);
      values[id] = input < point.size() ? point[input] : 1;
    } else {
      values[id] =
          evaluate(operation, values[arguments[0]], values[arguments[1]], values[arguments[2]]);
    }
  }
  return values[formula];
}

std::map<Expressions::Id, std::vector<double>> affine_forms(const Expressions& graph,
                                                            const Expressions::Ids& formulas,
                                                            int fields) {
  std::map<Expressions::Id, AffineForm> forms;
  const auto form_of = [&](Expressions::Id id) {
    return forms.contains(id) ? forms[id] : AffineForm{};
  };
  for (const Expressions::Id id : graph.reached_from(formulas)) {
    const auto [operation, arguments, value] = graph[id];
    AffineForm form(fields + 1);
    if (operation == Operation::constant) {
      form.back() = value;
    } else if (operation == Operation::input && value < fields) {
      form[static_cast<std::size_t>(value)] = 1;
    } else {
      form = affine_form(graph, id, form_of(arguments[0]), form_of(arguments[1]));
    }
    if (!form.empty()) forms[id] = std::move(form);
  }
  return forms;
}

Expressions::Ids substitute(Expressions& graph, Expressions::Ids formulas,
                            std::map<Expressions::Id, Expressions::Id> replacements) {
  const auto now = [&](Expressions::Id id) {
    return replacements.contains(id) ? replacements[id] : id;
  };
  for (const Expressions::Id id : graph.reached_from(formulas)) {
    const Expressions::Node node = graph[id];
    std::array<Expressions::Id, 3> arguments{};
    std::ranges::transform(node.arguments, arguments.begin(), now);
    if (arguments != node.arguments)
      replacements.emplace(id,
                           graph.apply(node.operation, arguments[0], arguments[1], arguments[2]));
  }
  std::ranges::transform(formulas, formulas.begin(), now);
  return formulas;
}

Expressions::Id vanishing_part(Expressions& graph, Expressions::Id formula) {
  std::unordered_map<Expressions::Id, Expressions::Id> parts;
  for (const Expressions::Id id : graph.reached_from({formula})) {
    const auto [operation, arguments, value] = graph[id];
    const Expressions::Id x = parts[arguments[0]];
    const Expressions::Id y = parts[arguments[1]];
    parts[id] = operation == Operation::divide     ? x
                : operation == Operation::exp      ? graph.constant(1)
                : operation == Operation::negate   ? graph.apply(operation, x)
                : operation == Operation::multiply ? graph.apply(operation, x, y)
                                                   : id;
  }
  return parts[formula];
}

Expressions::Ids with_vacuum_limits(Expressions& graph, Expressions::Ids formulas, int fields) {
  struct Limited {
    Expressions::Id id = Expressions::kNone;
    double in_vacuum = 0;
  };
  const std::vector<double> vacuum(fields);
  std::unordered_map<Expressions::Id, Limited> nodes;
  for (const Expressions::Id id : graph.reached_from(formulas)) {
    const Expressions::Node node = graph[id];
    if (node.arguments[0] == Expressions::kNone) {
      nodes[id] = {id, value_at(graph, id, vacuum)};
      continue;
    }
    const Limited x = nodes[node.arguments[0]];
    const Limited y = nodes[node.arguments[1]];
    const Limited z = nodes[node.arguments[2]];
    Limited own{graph.apply(node.operation, x.id, y.id, z.id),
                evaluate(node.operation, x.in_vacuum, y.in_vacuum, z.in_vacuum)};
    const bool is_ratio =
        node.operation == Operation::divide || node.operation == Operation::multiply;
    if (is_ratio && std::isnan(own.in_vacuum) && !std::isunordered(x.in_vacuum, y.in_vacuum)) {
      own.id = with_vacuum_limit(graph, own.id, std::isinf(x.in_vacuum) ? x.id : y.id, fields);
      own.in_vacuum = value_at(graph, own.id, vacuum);
    }
    nodes[id] = own;
  }
  for (Expressions::Id& id : formulas) id = nodes[id].id;
  return formulas;
}

Expressions::Ids without_vacuum_limits(Expressions& graph, Expressions::Ids formulas) {
  std::map<Expressions::Id, Expressions::Id> now{{Expressions::kNone, Expressions::kNone}};
  for (const Expressions::Id id : graph.reached_from(formulas)) {
    const auto [operation, at, value] = graph[id];
    const bool is_limit =
        operation == Operation::select && graph.equals(graph[at[0]].arguments[1], kVacuum);
    now[id] = is_limit ? now[at[2]]
              : at[0] == Expressions::kNone
                  ? id
                  : graph.apply(operation, now[at[0]], now[at[1]], now[at[2]]);
  }
  for (Expressions::Id& id : formulas) id = now[id];
  return formulas;
}

Expressions::Id not_negative(Expressions& graph, Expressions::Id value) {
  const Expressions::Id is_negative = graph.apply(Operation::less, value, graph.constant(0));
  return graph.apply(Operation::select, is_negative, graph.constant(NAN),
                     graph.apply(Operation::abs, value));
}

}  // namespace aprelax
