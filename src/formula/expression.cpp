#include "formula/expression.hpp"
#include "support/table.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <queue>

namespace aprelax {

double evaluate(Operation operation, double x, double y, double z) {
  using Op = Operation;
  // clang-format off
  switch (operation) {
    case Op::negate: return -x;
    case Op::abs: return std::abs(x);
    case Op::sqrt: return std::sqrt(x);
    case Op::floor: return std::floor(x);
    case Op::exp: return std::exp(x);
    case Op::log: return std::log(x);
    case Op::sin: return std::sin(x);
    case Op::cos: return std::cos(x);
    case Op::tan: return std::tan(x);
    case Op::asin: return std::asin(x);
    case Op::acos: return std::acos(x);
    case Op::atan: return std::atan(x);
    case Op::sinh: return std::sinh(x);
    case Op::cosh: return std::cosh(x);
    case Op::tanh: return std::tanh(x);
    case Op::erf: return std::erf(x);
    case Op::erfc: return std::erfc(x);
    case Op::expm1: return std::expm1(x);
    case Op::log1p: return std::log1p(x);
    case Op::cbrt: return std::cbrt(x);
    case Op::asinh: return std::asinh(x);
    case Op::acosh: return std::acosh(x);
    case Op::atanh: return std::atanh(x);
    case Op::rint: return std::rint(x);
    case Op::add: return x + y;
    case Op::subtract: return x - y;
    case Op::multiply: return x * y;
    case Op::divide: return x / y;
    case Op::power: return std::pow(x, y);
    case Op::atan2: return std::atan2(x, y);
    case Op::table: return Table::look_up(y, x);
    case Op::dx: return 0;
    case Op::inner: return x;
    case Op::min: return x < y || std::isnan(x) ? x : y;
    case Op::max: return x > y || std::isnan(x) ? x : y;
    case Op::lesser: return x < y ? x : y;
    case Op::greater: return x > y ? x : y;
    case Op::less: return x < y ? 1 : 0;
    case Op::less_equal: return x <= y ? 1 : 0;
    case Op::equal: return x == y ? 1 : 0;
    case Op::snap: return x < 0 && x > -kSnapTolerance * std::abs(y) ? 0 : x;
    case Op::select: return x != 0 ? y : z;
    case Op::mul_add: return std::fma(x, y, z);
    case Op::mul_sub: return std::fma(x, y, -z);
    case Op::neg_mul_add: return std::fma(-x, y, z);
    default: return NAN;
  }
  // clang-format on
}

Expressions::Id Expressions::share(const Node& node) {
  const auto [entry, is_new] = known_.try_emplace(
      {node.operation, node.arguments, std::bit_cast<std::uint64_t>(node.value)}, size());
  if (is_new) nodes_.push_back(node);
  return entry->second;
}

/// Raises to a whole exponent by repeated squaring.
Expressions::Id Expressions::power_by_products(Id base, double exponent) {
  const double magnitude = std::abs(exponent);
  Id result = constant(1);
  for (auto rest = static_cast<int>(magnitude); rest > 0; rest /= 2) {
    if (rest % 2 == 1) result = apply(Operation::multiply, result, base);
    base = apply(Operation::multiply, base, base);
  }
  return exponent < 0 ? apply(Operation::divide, constant(1), result) : result;
}

/// Returns the size that a difference, or a product with one, would have without cancellation.
Expressions::Id Expressions::size_of_terms(Id id, int depth) {
  using Op = Operation;
  const Op operation = nodes_[id].operation;
  const auto [x, y, z] = nodes_[id].arguments;
  if (operation == Op::add || operation == Op::subtract) {
    return nodes_[y].operation == Op::constant ? y : x;
  }
  if (depth == 0 || (operation != Op::multiply && operation != Op::divide)) return id;
  const Id first = size_of_terms(x, depth - 1);
  return apply(operation, first, operation == Op::multiply ? size_of_terms(y, depth - 1) : y);
}

Expressions::Id Expressions::apply(Operation operation, Id x, Id y, Id z) {
  using Op = Operation;
  // Each squaring doubles the rounding error, so higher powers are left to pow.
  constexpr double kLargestProductPower = 16;
  const auto is_known = [&](Id id) { return id == kNone || nodes_[id].operation == Op::constant; };
  const auto value = [&](Id id) { return id == kNone ? 0 : nodes_[id].value; };
  if (is_known(x) && is_known(y) && is_known(z)) {
    return constant(evaluate(operation, value(x), value(y), value(z)));
  }
  if (operation == Op::add && equals(x, 0)) return y;
  if ((operation == Op::add || operation == Op::subtract) && equals(y, 0)) return x;
  if (operation == Op::multiply && equals(x, 1)) return y;
  if ((operation == Op::multiply || operation == Op::divide) && equals(y, 1)) return x;
  if (operation == Op::select && (is_known(x) || y == z)) return value(x) != 0 ? y : z;
  if (operation == Op::divide && is_known(y) && std::isnormal(1 / value(y))) {
    int exponent = 0;
    const bool exact = std::abs(std::frexp(value(y), &exponent)) == 0.5;
    if (exact) return apply(Op::multiply, x, constant(1 / value(y)));
  }
  if (operation == Op::power && equals(y, 0.5)) return apply(Op::sqrt, x);
  if (operation == Op::power && is_known(y) && std::abs(value(y)) <= kLargestProductPower &&
      value(y) == std::floor(value(y))) {
    return power_by_products(x, value(y));
  }
  // A solution may pass its bound by rounding, which must not make sqrt(1 - u) a NaN.
  if (operation == Op::sqrt ||
      (operation == Op::power && is_known(y) && value(y) != std::floor(value(y)))) {
    if (const Id size = size_of_terms(x, 2); size != x) x = apply(Op::snap, x, size);
  }
  return share({.operation = operation, .arguments = {x, y, z}});
}

Expressions::Id Expressions::copy_of(const Expressions& other, Id formula) {
  std::map<Id, Id> copies{{kNone, kNone}};
  for (const Id id : other.reached_from({formula})) {
    Node node = other[id];
    for (Id& argument : node.arguments) argument = copies.at(argument);
    copies[id] = share(node);
  }
  return copies.at(formula);
}

std::vector<Expressions::Id> Expressions::reached_from(const std::vector<Id>& formulas) const {
  std::vector<Id> reached;
  std::priority_queue<Id> waiting(formulas.begin(), formulas.end());
  while (!waiting.empty()) {
    const Id id = waiting.top();
    waiting.pop();
    if (id == kNone || (!reached.empty() && reached.back() == id)) continue;
    reached.push_back(id);
    for (const Id argument : nodes_[id].arguments) waiting.push(argument);
  }
  std::ranges::reverse(reached);
  return reached;
}

}  // namespace aprelax
