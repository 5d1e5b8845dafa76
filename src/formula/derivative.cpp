// Symbolic differentiation in forward mode (Wengert 1964): the slope of each node follows from
// those of its arguments by the chain rule, d f(x, y) = f_x dx + f_y dy.
#include <algorithm>
#include <cmath>
#include <limits>
#include <numbers>
#include <unordered_map>
#include <unordered_set>

#include "formula/expression.hpp"
#include "support/table.hpp"

namespace aprelax {
namespace {

using Id = Expressions::Id;
using NodeMap = std::unordered_map<Id, Id>;

/// A sum of constant slopes that is this much smaller than its terms is only their rounding.
constexpr double kCancelledSlope = 1e-12;
/// These shifts move an argument off a root's branch point and off a pole. They change no value in
/// any units, and leave the slopes that follow from them far from overflow.
constexpr double kOffBranchPoint = 0x1p-600;
constexpr double kOffPole = 0x1p-250;
/// Products of a few exponentials of this size do not overflow.
constexpr double kLargestExponent = 100;
/// A slope that is this large just off a pole is taken to be infinite on it.
constexpr double kUnboundedSlope = 1e65;

/// Does arithmetic on nodes, for the rules below. A factor that is the constant 0 removes its term.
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

/// Constant slopes that cancel but for rounding, as in 0.1 + 0.2 - 0.3, give 0.
Term without_rounding(Term sum, Term part) {
  const Expressions& graph = *sum.graph;
  const bool cancels =
      graph[sum.id].operation == Operation::constant &&
      std::abs(graph[sum.id].value) < kCancelledSlope * std::abs(graph[part.id].value);
  return cancels ? Term{sum.graph, sum.graph->constant(0)} : sum;
}

Term table_slope(Term at, Term key) {
  Expressions& graph = *at.graph;
  const double number = graph[key.id].value;
  if (std::fmod(number, Table::kQueryCount) != 0) return {&graph, graph.constant(0)};
  return at.of(Operation::table, graph.constant(number + double{Table::kSlope}));
}

/// Returns the slope of the node f, from those of its arguments.
Term chain_rule(Term f, const NodeMap& slopes) {
  using Op = Operation;
  const auto [operation, arguments, value] = (*f.graph)[f.id];
  const auto number = [&](double c) { return Term{f.graph, f.graph->constant(c)}; };
  const auto slope = [&](Id id) { return Term{f.graph, slopes.at(id)}; };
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
    case Op::erfc: return dx * number(-2 * std::numbers::inv_sqrtpi) * (zero - x * x).of(Op::exp);
    case Op::expm1: return dx * x.of(Op::exp);
    case Op::log1p: return dx / (one + x);
    case Op::cbrt: return dx / (number(3) * f * f);
    case Op::asinh: return dx / (x * x + one).of(Op::sqrt);
    case Op::acosh: return dx / (x * x - one).of(Op::sqrt);
    case Op::atanh: return dx / (one - x * x);
    case Op::add: return without_rounding(dx + dy, dx);
    case Op::subtract: return without_rounding(dx - dy, dx);
    case Op::multiply: return dx * y + x * dy;
    case Op::divide: return (dx - f * dy) / y;
    case Op::power: return dx * y * x.of(Op::power, (y - one).id) + dy * f * x.of(Op::log);
    case Op::atan2: return (dx * y - x * dy) / (x * x + y * y);
    case Op::table: return dx * table_slope(x, y);
    case Op::min: return x.of(Op::less, y.id).of(Op::select, dx.id, dy.id);
    case Op::max: return x.of(Op::less, y.id).of(Op::select, dy.id, dx.id);
    case Op::snap: return dx;
    case Op::select: return x.of(Op::select, dy.id, dz.id);
    case Op::mul_add: return dx * y + x * dy + dz;
    case Op::mul_sub: return dx * y + x * dy - dz;
    case Op::neg_mul_add: return dz - (dx * y + x * dy);
    default: return zero;
  }
  // clang-format on
}

/// Returns the slopes of all the nodes that the formulas need, and notes those that change.
NodeMap slopes_along(Expressions& graph, const std::vector<Id>& formulas,
                     const Direction& direction, std::vector<Id>& changing) {
  NodeMap slopes{{Expressions::kNone, graph.constant(0)}};
  for (const Id id : graph.reached_from(formulas)) {
    const auto seed = direction.find(id);
    slopes[id] = seed != direction.end() ? graph.constant(seed->second)
                                         : chain_rule({&graph, id}, slopes).id;
    if (!graph.equals(slopes[id], 0)) changing.push_back(id);
  }
  return slopes;
}

Term slope_of(Term formula, const Direction& direction, std::vector<Id>& changing) {
  return {formula.graph,
          slopes_along(*formula.graph, {formula.id}, direction, changing).at(formula.id)};
}

/// Returns whether the node can have an infinite slope at a finite value.
bool is_root(const Expressions& graph, Id id) {
  using Op = Operation;
  const Op operation = graph[id].operation;
  if (operation == Op::power) {
    const Expressions::Node& exponent = graph[graph[id].arguments[1]];
    return exponent.operation != Op::constant || exponent.value < 1;
  }
  return operation == Op::sqrt || operation == Op::cbrt || operation == Op::asin ||
         operation == Op::acos || operation == Op::acosh;
}

/// Returns whether an infinite part can end in a finite value, as in exp(-1/u) or 1/cosh(1000 u).
bool absorbs_infinity(const Expressions& graph, const std::vector<Id>& nodes) {
  using Op = Operation;
  std::unordered_set<Id> unbounded;
  for (const Id id : nodes) {
    const Op operation = graph[id].operation;
    const auto [x, y, z] = graph[id].arguments;
    const bool saturates = operation == Op::exp || operation == Op::expm1 ||
                           operation == Op::tanh || operation == Op::atan || operation == Op::erf ||
                           operation == Op::erfc;
    if (unbounded.contains(operation == Op::divide ? y : x) &&
        (saturates || operation == Op::divide)) {
      return true;
    }
    if ((operation == Op::divide && graph[y].operation != Op::constant) || operation == Op::log ||
        operation == Op::exp || operation == Op::expm1 || operation == Op::sinh ||
        operation == Op::cosh || unbounded.contains(x) || unbounded.contains(y) ||
        unbounded.contains(z)) {
      unbounded.insert(id);
    }
  }
  return false;
}

/// Keeps the arguments of these nodes just clear of branch points, poles and overflow.
Term kept_clear(Term formula, const std::vector<Id>& nodes) {
  using Op = Operation;
  Expressions& graph = *formula.graph;
  const auto number = [&](double c) { return Term{&graph, graph.constant(c)}; };
  NodeMap moved;
  const auto now = [&](Id id) { return Term{&graph, moved.contains(id) ? moved[id] : id}; };
  for (const Id id : nodes) {
    const auto [operation, arguments, value] = graph[id];
    if (operation == Op::input) continue;
    Term x = now(arguments[0]);
    Term y = now(arguments[1]);
    // clang-format off
    switch (operation) {
      case Op::sqrt: case Op::cbrt: case Op::power: x = x + number(kOffBranchPoint); break;
      case Op::asin: case Op::acos: x = x * number(1 - 0x1p-53); break;
      case Op::acosh: x = x * number(1 + 0x1p-52); break;
      case Op::log: x = x + number(kOffPole); break;
      case Op::divide: y = y + number(kOffPole); break;
      case Op::sinh: case Op::cosh: x = x.of(Op::max, number(-kLargestExponent).id); [[fallthrough]];
      case Op::exp: case Op::expm1: x = x.of(Op::min, number(kLargestExponent).id); break;
      default: break;
    }
    // clang-format on
    moved[id] = x.of(operation, y.id, now(arguments[2]).id).id;
  }
  return now(formula.id);
}

Id slope_or_limit(Expressions& graph, Id formula, const Direction& direction) {
  using Op = Operation;
  std::vector<Id> changing;
  const Term plain = slope_of({&graph, formula}, direction, changing);
  const bool roots = has_root(graph, changing);
  if (!roots && !absorbs_infinity(graph, changing)) return plain.id;

  const Term clear = kept_clear({&graph, formula}, changing);
  const Term nearby = slope_of(clear, direction, changing);
  const auto is_below = [&](Term slope, double size) {
    return slope.of(Op::abs).of(Op::less, graph.constant(size));
  };
  // A root's infinite slope is true, and so is one that is still huge nearby.
  const Term is_sound = roots ? plain.of(Op::equal, plain.id)
                              : is_below(plain, std::numeric_limits<double>::infinity());
  const Term limit = is_below(nearby, kUnboundedSlope).of(Op::select, nearby.id, plain.id);
  return is_sound.of(Op::select, plain.id, limit.id).id;
}

}  // namespace

std::vector<Id> differentiate(Expressions& graph, const std::vector<Id>& formulas,
                              const Direction& direction) {
  std::vector<Id> changing;
  const NodeMap slopes = slopes_along(graph, formulas, direction, changing);
  const bool needs_limits = has_root(graph, changing) || absorbs_infinity(graph, changing);
  std::vector<Id> results = formulas;
  for (Id& id : results) {
    const Id plain = slopes.at(id);
    id = needs_limits && !graph.equals(plain, 0) ? slope_or_limit(graph, id, direction) : plain;
  }
  return results;
}

bool has_root(const Expressions& graph, const std::vector<Id>& nodes) {
  return std::ranges::any_of(nodes, [&](Id id) { return is_root(graph, id); });
}

bool has_kink(Expressions& graph, const std::vector<Id>& formulas, const Direction& direction) {
  using Op = Operation;
  std::vector<Id> changing;
  const NodeMap slopes = slopes_along(graph, formulas, direction, changing);
  const auto changes = [&](Id id) { return !graph.equals(slopes.at(id), 0); };
  return std::ranges::any_of(graph.reached_from(formulas), [&](Id id) {
    const Op operation = graph[id].operation;
    const auto [x, y, z] = graph[id].arguments;
    if (operation == Op::select) return changes(x);
    const bool is_piecewise = operation == Op::abs || operation == Op::floor ||
                              operation == Op::rint ||
                              (operation >= Op::table && operation <= Op::equal);
    return is_piecewise && (changes(x) || changes(y));
  });
}

}  // namespace aprelax
