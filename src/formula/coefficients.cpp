#include "formula/coefficients.hpp"

#include <algorithm>
#include <set>

#include "formula/analysis.hpp"

namespace aprelax {
namespace {

using IdSet = std::set<Expressions::Id>;

/// Returns the nodes of the set `stops` that are met first on the way down from the formulas.
IdSet first_met(const Expressions& graph, const Expressions::Ids& formulas, const IdSet& stops) {
  IdSet reached(formulas.begin(), formulas.end());
  IdSet met;
  Expressions::Ids nodes = graph.reached_from(formulas);
  std::ranges::reverse(nodes);
  for (const Expressions::Id id : nodes) {
    if (!reached.contains(id)) continue;
    if (stops.contains(id)) {
      met.insert(id);
    } else {
      reached.insert(graph[id].arguments.begin(), graph[id].arguments.end());
    }
  }
  return met;
}

}  // namespace

Expressions::Ids find_coefficients(const Expressions& graph, const Expressions::Ids& formulas,
                                   int x_input, const Expressions::Ids& named) {
  const auto affine = affine_forms(graph, formulas, x_input + 1);
  // A shifted or scaled x is a mere coordinate, and makes no coefficient of what is built on it.
  const auto is_named = [&](Expressions::Id id) {
    return std::ranges::count(named, id) > 0 && !affine.contains(id);
  };
  IdSet of_fields;
  IdSet of_x;
  IdSet of_names;
  IdSet stops;
  Expressions::Id x = Expressions::kNone;
  for (const Expressions::Id id : graph.reached_from(formulas)) {
    const auto& [operation, arguments, value] = graph[id];
    const auto any_in = [&at = arguments](const IdSet& set) {
      return std::ranges::any_of(at, [&](Expressions::Id each) { return set.contains(each); });
    };
    if (operation == Operation::input && value == x_input) x = id;
    if ((operation == Operation::input && id != x) || any_in(of_fields)) {
      of_fields.insert(id);
    } else if (id == x || any_in(of_x)) {
      of_x.insert(id);
      if (is_named(id) || any_in(of_names)) of_names.insert(id);
      if (is_named(id) || !of_names.contains(id)) stops.insert(id);
    }
  }
  const IdSet candidates = first_met(graph, formulas, stops);

  // One without a name is left out if it is a function of others, as A^2 is of A.
  Expressions::Ids found;
  IdSet earlier{x};
  for (const Expressions::Id id : candidates) {
    if (is_named(id) || first_met(graph, {id}, earlier).contains(x)) found.push_back(id);
    if (!affine.contains(id)) earlier.insert(id);
  }
  return found;
}

Expressions::Ids CoefficientFormulas::in(Expressions& other, Expressions::Id x) const {
  Expressions::Ids copies = formulas;
  for (Expressions::Id& id : copies) id = other.copy_of(graph, id);
  return substitute(other, copies, {{other.input(0), x}});
}

Expressions::Ids CoefficientFormulas::as_inputs(Expressions& other, Expressions::Id x,
                                                const Expressions::Ids& users,
                                                int first_input) const {
  std::map<Expressions::Id, Expressions::Id> inputs;
  for (const Expressions::Id id : in(other, x)) inputs[id] = other.input(first_input++);
  return substitute(other, users, inputs);
}

}  // namespace aprelax
