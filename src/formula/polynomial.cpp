// Sparse polynomial arithmetic (Johnson 1974) on the nodes of a graph. Any node that is not a sum,
// a short product or a quotient counts as a new unknown.
#include "formula/polynomial.hpp"

namespace aprelax {
namespace {

Polynomial plus_product(Polynomial sum, const Polynomial& x, const Polynomial& y) {
  for (const auto& [left, a] : x) {
    for (const auto& [right, b] : y) {
      Monomial both = left;
      for (const auto& [factor, power] : right) {
        if ((both[factor] += power) == 0) both.erase(factor);
      }
      sum[both].add_product(a, b);
    }
  }
  return sum;
}

Polynomial constant_term(double value) { return {{Monomial{}, {value}}}; }

/// The polynomial `x` is that of the node.
Polynomial reciprocal_of(Expressions::Id id, const Polynomial& x) {
  if (x.size() > 1) return {{{{id, -1}}, {1}}};
  auto [monomial, coefficient] = std::pair<Monomial, Coefficient>(*x.begin());
  for (auto& [factor, power] : monomial) power = -power;
  return {{monomial, coefficient.reciprocal()}};
}

}  // namespace

std::vector<Polynomial> multiplied_out(const Expressions& graph, const Expressions::Ids& formulas) {
  using Op = Operation;
  constexpr std::size_t kMostTerms = 32;  // Products of long sums would have thousands of terms.
  const Expressions::Ids nodes = graph.reached_from(formulas);
  std::map<Expressions::Id, int> uses;
  for (const Expressions::Id id : formulas) ++uses[id];
  for (const Expressions::Id id : nodes) {
    for (const Expressions::Id argument : graph[id].arguments) ++uses[argument];
  }
  std::map<Expressions::Id, Polynomial> known;
  const auto take = [&](Expressions::Id id) {
    return --uses[id] == 0 ? std::move(known[id]) : Polynomial(known[id]);
  };
  for (const Expressions::Id id : nodes) {
    const auto [operation, arguments, value] = graph[id];
    Polynomial x = take(arguments[0]);
    Polynomial y = take(arguments[1]);
    Polynomial& own = known[id] = {{{{id, 1}}, {1}}};
    if (operation == Op::constant) own = constant_term(value);
    if (operation == Op::negate) own = plus_product({}, x, constant_term(-1));
    if (operation == Op::divide) y = reciprocal_of(arguments[1], y);
    if (operation == Op::add || operation == Op::subtract) {
      own = plus_product(std::move(x), y, constant_term(operation == Op::add ? 1 : -1));
    } else if (operation == Op::multiply || operation == Op::divide) {
      const bool only_scales = graph[arguments[0]].operation == Op::constant ||
                               graph[arguments[1]].operation == Op::constant;
      if (only_scales || x.size() * y.size() <= kMostTerms) own = plus_product({}, x, y);
    }
  }
  std::vector<Polynomial> results(formulas.size());
  std::ranges::transform(formulas, results.begin(), take);
  return results;
}

}  // namespace aprelax
