// Interval arithmetic (Moore 1966): each operation maps intervals that hold its arguments to one
// that holds its result.
#include "formula/program.hpp"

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
      return x.high < y.low ? 1.0 : x.low > y.high ? 0.0 : Interval::between(0, 1);
    case Operation::snap:
      if (!(x.low > 0)) break;
      return x;
    case Operation::select:
      return x.excludes_zero() ? y : x.low == 0 && x.high == 0 ? z : hull(y, z);
    case Operation::mul_add:
      return x * y + z;
    case Operation::mul_sub:
      return x * y - z;
    case Operation::neg_mul_add:
      return z - x * y;
    default:
      break;
  }
  return Interval::unknown();
}

}  // namespace

void RangeProgram::operator()(std::span<const Interval> inputs, std::span<Interval> results) const {
  const auto range = [&](int node) {
    return node == Expressions::kNone ? Interval() : values_[node];
  };
  for (std::size_t n = 0; n < values_.size(); ++n) {
    const auto& [operation, at, value] = listing_.nodes[n];
    if (operation == Operation::constant) {
      values_[n] = value;
    } else if (operation == Operation::input) {
      const auto number = static_cast<std::size_t>(value);
      values_[n] = number < inputs.size() ? inputs[number] : Interval::unknown();
    } else {
      values_[n] = range_of(operation, range(at[0]), range(at[1]), range(at[2]));
    }
  }
  for (std::size_t k = 0; k < results.size(); ++k) results[k] = values_[listing_.outputs[k]];
}

}  // namespace aprelax
