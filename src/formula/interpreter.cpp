// This vectorized interpreter runs a listing on any processor. It decodes each operation once for a
// batch of cells, and applies it in SIMD. Each of its registers is a row that holds one batch.
#include "formula/interpreter.hpp"

#include <algorithm>

namespace aprelax {
namespace {

/// Returns each node's register, which is reused after its last use. Constants and uniforms get -1.
std::vector<Index> assign_registers(const Listing& listing) {
  std::vector<int> uses(listing.nodes.size());
  for (const int output : listing.outputs) ++uses[output];
  std::vector<Index> places(listing.nodes.size(), -1);
  Index next = 0;
  for (std::size_t id = 0; id < places.size(); ++id) {
    const auto& [operation, arguments, value] = listing.nodes[id];
    if (operation == Operation::input && value < listing.inputs.all_rows()) places[id] = next++;
    for (const int argument : arguments) {
      if (argument != Expressions::kNone) ++uses[argument];
    }
  }
  std::vector<Index> spare;
  for (std::size_t id = 0; id < places.size(); ++id) {
    const std::array arguments = listing.nodes[id].arguments;
    if (arguments[0] == Expressions::kNone) continue;
    for (const int argument : arguments) {
      if (argument != Expressions::kNone && --uses[argument] == 0 && places[argument] >= 0)
        spare.push_back(places[argument]);
    }
    if (spare.empty()) spare.push_back(next++);
    places[id] = spare.back();
    spare.pop_back();
  }
  return places;
}

}  // namespace

Interpreter::Interpreter(const Listing& listing) {
  const std::vector<Index> places = assign_registers(listing);
  registers_ = RowBuffer(places.empty() ? 0 : 1 + std::ranges::max(places), kCells);
  constants_ = RowBuffer(1 + std::ranges::count(places, -1), kGroup);
  code_.counts = listing.inputs;

  const Operand unused{constants_[0], 0};
  std::vector<Operand> operands(places.size());
  const auto operand = [&](int id) { return id == Expressions::kNone ? unused : operands[id]; };
  Index constants = 0;
  for (std::size_t id = 0; id < places.size(); ++id) {
    const auto& [operation, arguments, value] = listing.nodes[id];
    operands[id] = places[id] >= 0 ? Operand{registers_[places[id]], ~Index{0}}
                                   : Operand{constants_[++constants], 0};
    double* data = operands[id].data;
    if (operation == Operation::constant) {
      std::fill_n(data, kGroup, value);
    } else if (operation == Operation::input) {
      code_.inputs.emplace_back(static_cast<int>(value), data);
    } else {
      code_.instructions.push_back(
          {operation, data, {operand(arguments[0]), operand(arguments[1]), operand(arguments[2])}});
    }
  }
  for (const int output : listing.outputs) code_.outputs.push_back(operands[output]);
}

}  // namespace aprelax
