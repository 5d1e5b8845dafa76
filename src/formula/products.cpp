#include "formula/products.hpp"

namespace aprelax {
namespace {

/// Holds the factor of dx(g) under g, and the term without dx under kNone.
using LinearForm = std::map<Expressions::Id, Expressions::Id>;

bool has_dx(const LinearForm& form) { return form.rbegin()->first != Expressions::kNone; }

/// Applies the operation to each term. The arguments from `first` to `last` are the forms whose
/// terms are taken in turn, and the others are used whole.
LinearForm by_terms(Expressions& graph, Operation operation,
                    const std::array<LinearForm, 3>& arguments, int first, int last) {
  LinearForm result;
  for (int n = first; n <= last; ++n) result.insert(arguments.at(n).begin(), arguments.at(n).end());
  for (auto& [of, factor] : result) {
    std::array<Expressions::Id, 3> parts{};
    for (int n = 0; n < 3; ++n) {
      const auto term = arguments.at(n).find(n >= first && n <= last ? of : Expressions::kNone);
      parts.at(n) = term != arguments.at(n).end() ? term->second : graph.constant(0);
    }
    factor = graph.apply(operation, parts[0], parts[1], parts[2]);
  }
  return result;
}

}  // namespace

Expressions::Ids formulas_in(const Products& products) {
  Expressions::Ids formulas;
  for (const auto& [field, factor, of] : products) formulas.insert(formulas.end(), {factor, of});
  return formulas;
}

std::optional<Expressions::Id> take_products(Expressions& graph, int field, Expressions::Id source,
                                             Products& products) {
  using Op = Operation;
  constexpr Expressions::Id kRest = Expressions::kNone;
  std::map<Expressions::Id, LinearForm> forms{{Expressions::kNone, {{kRest, Expressions::kNone}}}};
  for (const Expressions::Id id : graph.reached_from({source})) {
    const Op operation = graph[id].operation;
    const auto [x, y, z] = graph[id].arguments;
    const std::array arguments{forms[x], forms[y], forms[z]};
    const bool in_first = has_dx(arguments[0]);
    const bool in_others = has_dx(arguments[1]) || has_dx(arguments[2]);
    if (!in_first && !in_others) {
      forms[id] =
          operation == Op::dx ? LinearForm{{x, graph.constant(1)}} : LinearForm{{kRest, id}};
    } else if (operation == Op::add || operation == Op::subtract) {
      forms[id] = by_terms(graph, operation, arguments, 0, 1);
    } else if (!in_others &&
               (operation == Op::negate || operation == Op::multiply || operation == Op::divide)) {
      forms[id] = by_terms(graph, operation, arguments, 0, 0);
    } else if (!in_first && (operation == Op::multiply || operation == Op::select)) {
      forms[id] = by_terms(graph, operation, arguments, 1, operation == Op::select ? 2 : 1);
    } else {
      return {};
    }
  }
  const LinearForm& form = forms[source];
  for (const auto& [of, factor] : form) {
    if (of != kRest) products.push_back({field, graph.apply(Op::negate, factor), of});
  }
  return form.contains(kRest) ? form.at(kRest) : graph.constant(0);
}

}  // namespace aprelax
