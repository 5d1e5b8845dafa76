// Sparse polynomial arithmetic (Johnson 1974) on the nodes of a graph. Any node that is not a sum,
// a short product or a quotient counts as a new unknown.
#include "formula/polynomial.hpp"
#include "formula/analysis.hpp"
#include "formula/listing.hpp"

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

/// Each divisor goes with a factor, so that monomials share ratios, which do not overflow.
Expressions::Id formula_of(Expressions& graph, const Monomial& monomial) {
  using Op = Operation;
  Expressions::Ids factors;
  for (const auto& [factor, power] : monomial)
    factors.insert(factors.end(), std::lround(std::max(power, 0.0)), factor);
  std::size_t paired = 0;
  for (const auto& [factor, power] : monomial) {
    for (long n = std::lround(power); n < 0; ++n, ++paired) {
      const Expressions::Id is_vacuum =
          graph.apply(Op::less, graph.apply(Op::abs, factor), graph.constant(kVacuum));
      const Expressions::Id reciprocal =
          graph.apply(Op::select, is_vacuum, graph.constant(0),
                      graph.apply(Op::divide, graph.constant(1), factor));
      if (paired == factors.size()) factors.push_back(graph.constant(1));
      factors[paired] = graph.apply(Op::multiply, factors[paired], reciprocal);
    }
  }
  Expressions::Id product = graph.constant(1);
  for (const Expressions::Id factor : factors) product = graph.apply(Op::multiply, product, factor);
  return product;
}

std::size_t operation_count(const Expressions& graph, const Expressions::Ids& formulas) {
  constexpr std::size_t kCostOfDivision = 6;
  std::size_t count = 0;
  const Listing listing(graph, {}, formulas);
  for (const Expressions::Node& node : listing.nodes)
    count += node.operation == Operation::divide ? kCostOfDivision
             : node.operation > Operation::input ? 1
                                                 : 0;
  return count;
}

}  // namespace

Expressions::Id add_terms(Expressions& graph, Expressions::Id sum,
                          const std::vector<double>& weights, const Expressions::Ids& terms) {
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

Expressions::Ids simplified(Expressions& graph, const Expressions::Ids& formulas) {
  Expressions::Ids results;
  for (const Polynomial& polynomial : multiplied_out(graph, formulas)) {
    std::vector<double> weights;
    Expressions::Ids terms;
    for (const auto& [monomial, coefficient] : polynomial) {
      if (coefficient.is_zero()) continue;
      weights.push_back(static_cast<double>(coefficient.value));
      terms.push_back(formula_of(graph, monomial));
    }
    results.push_back(add_terms(graph, Expressions::kNone, weights, terms));
  }
  return operation_count(graph, results) < operation_count(graph, formulas) ? results : formulas;
}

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
