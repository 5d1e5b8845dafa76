#include "formula/range_program.hpp"

#include <algorithm>
#include <cmath>

namespace aprelax {
namespace {

Interval range_of(Operation operation, const Interval& x, const Interval& y, const Interval& z) {
  switch (operation) {
    case Operation::negate:
      return -x;
    case Operation::abs:
      return abs(x);
    case Operation::sqrt:
      return sqrt(x);
    case Operation::exp:
      return Interval::around(std::exp(x.low), std::exp(x.high));
    case Operation::log:
      return Interval::around(std::log(x.low), std::log(x.high));
    case Operation::add:
      return x + y;
    case Operation::subtract:
      return x - y;
    case Operation::multiply:
      return x * y;
    case Operation::divide:
      return x / y;
    case Operation::power:
      if (!(x.low > 0)) break;
      return Interval::at_corners(x, y, [](double a, double b) { return std::pow(a, b); });
    case Operation::min:
      return min(x, y);
    case Operation::max:
      return max(x, y);
    case Operation::less:
    case Operation::less_equal:
      return if_less(x, y, 1.0, 0.0);
    case Operation::snap:
      if (!(x.low > 0)) break;
      return x;
    case Operation::select:
      return x.excludes_zero() ? y : x.low == 0 && x.high == 0 ? z : hull(y, z);
    case Operation::mul_add:
      return mul_add(x, y, z);
    case Operation::mul_sub:
      return mul_sub(x, y, z);
    case Operation::neg_mul_add:
      return neg_mul_add(x, y, z);
    default:
      break;
  }
  return Interval::unknown();
}

}  // namespace

RangeProgram::RangeProgram(const Expressions& graph, const std::vector<Expressions::Id>& formulas) {
  const std::vector<Expressions::Id> ids = graph.reached_from(formulas);
  // An argument that is missing gets the first place, and is not used.
  const auto place_of = [&](Expressions::Id id) {
    return static_cast<int>(std::ranges::lower_bound(ids, id) - ids.begin());
  };
  for (const Expressions::Id id : ids) {
    for (Expressions::Id& argument : nodes_.emplace_back(graph[id]).arguments)
      argument = place_of(argument);
  }
  for (const Expressions::Id id : formulas) results_.push_back(place_of(id));
  values_.resize(nodes_.size());
}

void RangeProgram::operator()(std::span<const Interval> inputs, std::span<Interval> results) const {
  for (std::size_t n = 0; n < nodes_.size(); ++n) {
    const auto& [operation, at, value] = nodes_[n];
    if (operation == Operation::constant) {
      values_[n] = value;
    } else if (operation == Operation::input) {
      const auto number = static_cast<std::size_t>(value);
      values_[n] = number < inputs.size() ? inputs[number] : Interval::unknown();
    } else {
      values_[n] = range_of(operation, values_[at[0]], values_[at[1]], values_[at[2]]);
    }
  }
  for (std::size_t k = 0; k < results_.size(); ++k) results[k] = values_[results_[k]];
}

}  // namespace aprelax
