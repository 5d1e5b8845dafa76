#include "formula/stencil.hpp"

#include <algorithm>

#include "formula/analysis.hpp"

namespace aprelax {

Traced Stencil::read(int set, Index row, Index shift) {
  const Place place{set, row, shift};
  const Index number = std::ranges::find(reads_, place) - reads_.begin();
  if (number == std::ssize(reads_)) reads_.push_back(place);
  return {*graph_, graph_->input(static_cast<int>(number) + 1)};
}

Stencil::Values Stencil::read_rows(int set, Index count, Index shift) {
  Values values;
  for (Index row = 0; row < count; ++row) values.push_back(read(set, row, shift));
  return values;
}

Stencil::Values Stencil::call(const Expressions& other, const Expressions::Ids& formulas,
                              const Values& arguments) {
  std::map<Expressions::Id, Expressions::Id> now{{Expressions::kNone, Expressions::kNone}};
  for (const Expressions::Id id : other.reached_from(formulas)) {
    const auto [operation, at, value] = other[id];
    now[id] = operation == Operation::constant ? graph_->constant(value)
              : operation == Operation::input
                  ? arguments.at(static_cast<std::size_t>(value)).id_in(*graph_)
                  : graph_->apply(operation, now[at[0]], now[at[1]], now[at[2]]);
  }
  Values values;
  for (const Expressions::Id id : formulas) values.emplace_back(*graph_, now[id]);
  return values;
}

void Stencil::write(int set, Index row, Traced value) {
  writes_.push_back({set, row});
  results_.push_back(value.id_in(*graph_));
}

void Stencil::run(std::span<const Rows> sets, Range cells, double number) const {
  if (!program_) {
    // A program's rows come before its numbers, so the number moves behind them.
    const auto rows = static_cast<int>(reads_.size()) + 1;
    const Expressions::Ids moved =
        substitute(*graph_, results_, {{graph_->input(0), graph_->input(rows)}});
    program_.emplace(*graph_, InputCounts{.rows = rows, .uniform = 1}, moved);
  }
  const auto address = [&](const Place& place) {
    return sets[place.set][place.row] + cells.begin + place.shift;
  };
  Operands& operands = program_->operands();
  std::ranges::transform(reads_, operands.rows.begin() + 1, address);
  std::ranges::transform(writes_, operands.outputs.begin(), address);
  operands.uniform[0] = number;
  program_->run(cells.size());
}

}  // namespace aprelax
