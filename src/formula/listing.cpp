#include "formula/listing.hpp"

#include <algorithm>

namespace aprelax {
namespace {

/// A sum that takes in one of its products costs no more than before, and may save that product.
Expressions::Node fused(const Expressions& graph, const Expressions::Node& node) {
  const bool adds = node.operation == Operation::add;
  if (!graph.may_fuse_products || (!adds && node.operation != Operation::subtract)) return node;
  for (const int side : {1, 0}) {
    const Expressions::Node& product = graph[node.arguments.at(side)];
    if (product.operation != Operation::multiply) continue;
    const Operation difference = side == 0 ? Operation::mul_sub : Operation::neg_mul_add;
    return {adds ? Operation::mul_add : difference,
            {product.arguments[0], product.arguments[1], node.arguments.at(1 - side)}};
  }
  return node;
}

}  // namespace

Listing::Listing(const Expressions& graph, InputCounts counts,
                 const std::vector<Expressions::Id>& formulas)
    : inputs(counts) {
  const std::vector<Expressions::Id> reached = graph.reached_from(formulas);
  const auto rank = [&](Expressions::Id id) {
    return std::ranges::lower_bound(reached, id) - reached.begin();
  };
  // A product that all its sums took in is no longer needed.
  std::vector<bool> needed(reached.size());
  for (const Expressions::Id id : formulas) needed[rank(id)] = true;
  for (auto n = std::ssize(reached) - 1; n >= 0; --n) {
    for (const Expressions::Id argument : fused(graph, graph[reached[n]]).arguments) {
      if (needed[n] && argument != Expressions::kNone) needed[rank(argument)] = true;
    }
  }
  std::vector<int> places(reached.size());
  for (std::size_t n = 0; n < reached.size(); ++n) {
    if (!needed[n]) continue;
    places[n] = static_cast<int>(nodes.size());
    for (int& argument : nodes.emplace_back(fused(graph, graph[reached[n]])).arguments) {
      if (argument != Expressions::kNone) argument = places[rank(argument)];
    }
  }
  for (const Expressions::Id id : formulas) outputs.push_back(places[rank(id)]);
}

}  // namespace aprelax
