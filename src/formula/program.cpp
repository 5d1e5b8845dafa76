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
    : inputs_(inputs) {
  // From here on, nodes are numbered by their place among those reached.
  const std::vector<Expressions::Id> reached = graph.reached_from(outputs);
  const auto renumber = [&](int& id) {
    if (id != Expressions::kNone)
      id = static_cast<int>(std::ranges::lower_bound(reached, id) - reached.begin());
  };
  std::vector<Node> nodes;
  for (const Expressions::Id id : reached) {
    Node node = graph[id];
    std::ranges::for_each(node.arguments, renumber);
    nodes.push_back(fused(nodes, node));
  }
  std::vector<int> results = outputs;
  std::ranges::for_each(results, renumber);

  const std::vector<int> uses = count_uses(nodes, results);
  const std::vector<Index> places = assign_registers(nodes, uses, inputs);
  Index registers = std::max(inputs, 1);
  for (const Index place : places) registers = std::max(registers, place + 1);
  registers_ = RowBuffer(registers, kCells);
  constants_ =
      RowBuffer(1 + std::ranges::count(nodes, Operation::constant, &Node::operation), kGroup);

  const Operand unused{constants_[0], 0};
  std::vector<Operand> operands(nodes.size(), unused);
  const auto operand = [&](int id) { return id == Expressions::kNone ? unused : operands[id]; };
  Index constants = 0;
  for (std::size_t id = 0; id < nodes.size(); ++id) {
    if (uses[id] == 0) continue;
    if (places[id] >= 0) {
      operands[id] = {registers_[places[id]], ~Index{0}};
    } else {
      operands[id] = {constants_[++constants], 0};
      std::fill_n(operands[id].data, kGroup, nodes[id].value);
    }
    const auto [x, y, z] = nodes[id].arguments;
    if (x == Expressions::kNone) continue;
    instructions_.push_back(
        {nodes[id].operation, operands[id].data, {operand(x), operand(y), operand(z)}});
  }
  for (const int result : results) outputs_.push_back(operands[result]);
}

}  // namespace aprelax
