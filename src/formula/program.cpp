#include "formula/program.hpp"

#include <algorithm>

namespace aprelax {
namespace {

using Node = Expressions::Node;

/// How often each node is an argument or an output; 0 for those that are not needed.
std::vector<int> count_uses(const std::vector<Node>& nodes, const std::vector<int>& outputs) {
  std::vector<int> uses(nodes.size());
  for (const int output : outputs) ++uses[output];
  for (auto id = std::ssize(nodes) - 1; id >= 0; --id) {
    for (const int argument : nodes[id].arguments) {
      if (uses[id] > 0 && argument != Expressions::kNone) ++uses[argument];
    }
  }
  return uses;
}

/// A sum that takes in one of its products costs no more than before, and may save that product.
Node fused(const std::vector<Node>& nodes, const Node& node) {
  const bool adds = node.operation == Operation::add;
  if (!adds && node.operation != Operation::subtract) return node;
  for (const int side : {1, 0}) {
    const Node& product = nodes[node.arguments.at(side)];
    if (product.operation != Operation::multiply) continue;
    const Operation difference = side == 0 ? Operation::mul_sub : Operation::neg_mul_add;
    return {adds ? Operation::mul_add : difference,
            {product.arguments[0], product.arguments[1], node.arguments.at(1 - side)}};
  }
  return node;
}

/// A register for each computed node, after those of the inputs, reused once its value is spent.
std::vector<Index> assign_registers(const std::vector<Node>& nodes, std::vector<int> uses,
                                    Index inputs) {
  std::vector<Index> places(nodes.size(), -1);
  std::vector<Index> spare;
  Index next = inputs;
  for (std::size_t id = 0; id < nodes.size(); ++id) {
    const Node& node = nodes[id];
    if (node.operation == Operation::input) places[id] = static_cast<Index>(node.value);
    if (uses[id] == 0 || node.arguments[0] == Expressions::kNone) continue;
    for (const int argument : node.arguments) {
      if (argument != Expressions::kNone && --uses[argument] == 0 && places[argument] >= inputs) {
        spare.push_back(places[argument]);
      }
    }
    if (spare.empty()) spare.push_back(next++);
    places[id] = spare.back();
    spare.pop_back();
  }
  return places;
}

}  // namespace

FormulaProgram::FormulaProgram(const Expressions& graph, int inputs,
                               const std::vector<Expressions::Id>& outputs)
    : inputs_(inputs), constants_(graph.size(), kGroup) {
  std::vector<Node> nodes;
  nodes.reserve(graph.size());
  for (int id = 0; id < graph.size(); ++id) nodes.push_back(fused(nodes, graph[id]));
  const std::vector<int> uses = count_uses(nodes, outputs);
  const std::vector<Index> places = assign_registers(nodes, uses, inputs);
  registers_ = RowBuffer(std::max<Index>(inputs, std::ranges::max(places) + 1), kCells);

  const auto operand = [&](int id) -> Operand {
    if (id == Expressions::kNone) return {constants_[0], 0};
    if (places[id] >= 0) return {registers_[places[id]], ~Index{0}};
    std::fill_n(constants_[id], kGroup, nodes[id].value);
    return {constants_[id], 0};
  };
  for (std::size_t id = 0; id < nodes.size(); ++id) {
    const auto [x, y, z] = nodes[id].arguments;
    if (uses[id] == 0 || x == Expressions::kNone) continue;
    instructions_.push_back(
        {nodes[id].operation, registers_[places[id]], {operand(x), operand(y), operand(z)}});
  }
  for (const int output : outputs) outputs_.push_back(operand(output));
}

}  // namespace aprelax
