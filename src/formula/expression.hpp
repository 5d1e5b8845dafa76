#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <span>
#include <tuple>
#include <vector>

namespace aprelax {

// clang-format off
enum class Operation {
  constant,
  input,
  // These take one argument.
  negate, abs, sqrt, floor, exp, log, sin, cos, tan, asin, acos, atan, sinh, cosh, tanh, erf,
  erfc, expm1, log1p, cbrt, asinh, acosh, atanh, rint,
  // These take two. A comparison gives 1 or 0.
  add, subtract, multiply, divide, power, atan2,
  // This looks x up in the table that has the key y.
  table,
  min, max, less, less_equal, equal,
  // These are min and max in one instruction. Where an argument is NaN they may give the other.
  lesser, greater,
  // This gives x, or 0 if x is negative only by the rounding of terms of the size of y.
  snap,
  // These take three: x != 0 ? y : z, and the fused x y + z, x y - z and z - x y.
  select, mul_add, mul_sub, neg_mul_add,
  // These only mark their argument, and are taken out before a formula is run.
  dx, inner
};
// clang-format on

/// A solution may pass its bound by some hundred roundings, which `snap` forgives.
inline constexpr double kSnapTolerance = 1e-13;

/// Does the operation on plain numbers, with the C library.
double evaluate(Operation operation, double x, double y = 0, double z = 0);

/// Holds formulas as one graph, in which equal parts are shared and constant parts are worked out.
class Expressions {
 public:
  /// Each node has a higher index than its arguments.
  using Id = int;
  using Ids = std::vector<Id>;
  static constexpr Id kNone = -1;

  struct Node {
    Operation operation = Operation::constant;
    std::array<Id, 3> arguments{kNone, kNone, kNone};
    /// It is a constant's value, or an input's number.
    double value = 0;
  };

  /// Otherwise products and sums are rounded as they are written, as they are in a model's header.
  bool may_fuse_products = true;

  Id constant(double value) { return share({.value = value}); }
  Id input(int number) {
    return share({.operation = Operation::input, .value = static_cast<double>(number)});
  }
  Id apply(Operation operation, Id x, Id y = kNone, Id z = kNone);
  /// Adds a formula of another graph, with the same inputs.
  Id copy_of(const Expressions& other, Id formula);

  const Node& operator[](Id id) const { return nodes_[id]; }
  [[nodiscard]] Id size() const { return static_cast<Id>(nodes_.size()); }
  [[nodiscard]] bool equals(Id id, double value) const {
    return id != kNone && nodes_[id].operation == Operation::constant && nodes_[id].value == value;
  }
  /// Returns the nodes that these formulas need, themselves included, in ascending order.
  [[nodiscard]] Ids reached_from(const Ids& formulas) const;

 private:
  Id share(const Node& node);
  Id power_by_products(Id base, double exponent);
  Id size_of_terms(Id id, int depth);

  std::vector<Node> nodes_;
  std::map<std::tuple<Operation, std::array<Id, 3>, std::uint64_t>, Id> known_;
};

inline Expressions::Ids joined(Expressions::Ids first, const Expressions::Ids& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

/// A direction gives the slopes of some nodes. Other inputs are held, and an inner node that is
/// listed counts as an input.
using Direction = std::map<Expressions::Id, double>;

/// Adds the formulas' derivatives along a direction to the graph. Where the chain rule gives 0
/// times infinity, as for u sqrt(u) at 0, the derivative is the limit from nearby.
Expressions::Ids differentiate(Expressions& graph, const Expressions::Ids& formulas,
                               const Direction& direction);

/// Returns whether one of these nodes can have an infinite slope at a finite value, as sqrt has.
bool has_root(const Expressions& graph, const Expressions::Ids& nodes);

/// Returns whether a test, or a function such as abs or max, has an argument that changes along it.
bool has_kink(Expressions& graph, const Expressions::Ids& formulas, const Direction& direction);

}  // namespace aprelax
