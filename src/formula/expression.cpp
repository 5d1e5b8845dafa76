#include "formula/expression.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>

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
    case Op::add: return x + y;
    case Op::subtract: return x - y;
    case Op::multiply: return x * y;
    case Op::divide: return x / y;
    case Op::power: return std::pow(x, y);
    case Op::min: return x < y || std::isnan(x) ? x : y;
    case Op::max: return x > y || std::isnan(x) ? x : y;
    case Op::less: return x < y ? 1 : 0;
    case Op::less_equal: return x <= y ? 1 : 0;
    case Op::equal: return x == y ? 1 : 0;
    case Op::select: return x != 0 ? y : z;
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

/// For whole exponents, which then cost a few products.
Expressions::Id Expressions::power_by_products(Id base, double exponent) {
  const double magnitude = std::abs(exponent);
  Id result = constant(1);
  for (auto rest = static_cast<int>(magnitude); rest > 0; rest /= 2) {
    if (rest % 2 == 1) result = apply(Operation::multiply, result, base);
    base = apply(Operation::multiply, base, base);
  }
  return exponent < 0 ? apply(Operation::divide, constant(1), result) : result;
}

Expressions::Id Expressions::apply(Operation operation, Id x, Id y, Id z) {
  using Op = Operation;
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
  if (operation == Op::power && is_known(y) && std::abs(value(y)) <= 16 &&
      value(y) == std::floor(value(y))) {
    return power_by_products(x, value(y));
  }
  return share({.operation = operation, .arguments = {x, y, z}});
}

namespace {

using Id = Expressions::Id;

/// Arithmetic on nodes, for the rules below. A factor that is the constant 0 removes its term.
struct Term {
  Expressions* graph;
  Id id;

  [[nodiscard]] Term of(Operation operation, Id y = Expressions::kNone,
                        Id z = Expressions::kNone) const {
    return {graph, graph->apply(operation, id, y, z)};
  }
  [[nodiscard]] bool is_zero() const { return graph->equals(id, 0); }
  Term operator+(Term y) const { return of(Operation::add, y.id); }
  Term operator-(Term y) const { return of(Operation::subtract, y.id); }
  Term operator*(Term y) const {
    return is_zero() || y.is_zero() ? Term{graph, graph->constant(0)}
                                    : of(Operation::multiply, y.id);
  }
  Term operator/(Term y) const { return is_zero() ? *this : of(Operation::divide, y.id); }
};

/// The slope of the node f, from those of its arguments.
Term chain_rule(Term f, const std::vector<Id>& slopes) {
  using Op = Operation;
  const auto [operation, arguments, value] = (*f.graph)[f.id];
  const auto number = [&](double c) { return Term{f.graph, f.graph->constant(c)}; };
  const auto slope = [&](Id id) { return id < 0 ? number(0) : Term{f.graph, slopes[id]}; };
  const Term x{f.graph, arguments[0]};
  const Term y{f.graph, arguments[1]};
  const Term dx = slope(x.id);
  const Term dy = slope(y.id);
  const Term dz = slope(arguments[2]);
  const Term zero = number(0);
  const Term one = number(1);
  if (dx.is_zero() && dy.is_zero() && dz.is_zero()) return zero;
  // clang-format off
  switch (operation) {
    case Op::negate: return dx.of(Op::negate);
    case Op::abs: return x.of(Op::less, zero.id).of(Op::select, dx.of(Op::negate).id, dx.id);
    case Op::sqrt: return dx / (f + f);
    case Op::exp: return dx * f;
    case Op::log: return dx / x;
    case Op::sin: return dx * x.of(Op::cos);
    case Op::cos: return zero - dx * x.of(Op::sin);
    case Op::tan: return dx * (one + f * f);
    case Op::asin: return dx / (one - x * x).of(Op::sqrt);
    case Op::acos: return zero - dx / (one - x * x).of(Op::sqrt);
    case Op::atan: return dx / (one + x * x);
    case Op::sinh: return dx * x.of(Op::cosh);
    case Op::cosh: return dx * x.of(Op::sinh);
    case Op::tanh: return dx * (one - f * f);
    case Op::erf: return dx * number(2 * std::numbers::inv_sqrtpi) * (zero - x * x).of(Op::exp);
    case Op::add: return dx + dy;
    case Op::subtract: return dx - dy;
    case Op::multiply: return dx * y + x * dy;
    case Op::divide: return (dx - f * dy) / y;
    case Op::power: return dx * y * x.of(Op::power, (y - one).id) + dy * f * x.of(Op::log);
    case Op::min: return x.of(Op::less, y.id).of(Op::select, dx.id, dy.id);
    case Op::max: return x.of(Op::less, y.id).of(Op::select, dy.id, dx.id);
    case Op::select: return x.of(Op::select, dy.id, dz.id);
    default: return zero;
  }
  // clang-format on
}

}  // namespace

Id differentiate(Expressions& graph, Id formula, Id input) {
  std::vector<Id> slopes;
  for (Id id = 0; id <= formula; ++id) {
    slopes.push_back(id == input ? graph.constant(1) : chain_rule({&graph, id}, slopes).id);
  }
  return slopes.back();
}

}  // namespace aprelax
