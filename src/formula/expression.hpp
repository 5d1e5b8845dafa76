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
  // Of one argument.
  negate, abs, sqrt, floor, exp, log, sin, cos, tan, asin, acos, atan, sinh, cosh, tanh, erf,
  erfc, expm1, log1p, cbrt, asinh, acosh, atanh, rint,
  // Of two. A comparison gives 1 or 0.
  add, subtract, multiply, divide, power, atan2, min, max, less, less_equal, equal,
  // x, or 0 if x is negative only by the rounding of terms of the size of y.
  snap,
  // Of three: x != 0 ? y : z, and the fused x y + z, x y - z and z - x y.
  select, mul_add, mul_sub, neg_mul_add
};
// clang-format on

inline constexpr double kSnapTolerance = 1e-13;

/// The operation on plain numbers, by the C library.
double evaluate(Operation operation, double x, double y = 0, double z = 0);

/// Formulas as one graph, in which equal parts are shared and constant parts are worked out.
class Expressions {
 public:
  /// A node's index. Its arguments have lower ones.
  using Id = int;
  static constexpr Id kNone = -1;

  struct Node {
    Operation operation = Operation::constant;
    std::array<Id, 3> arguments{kNone, kNone, kNone};
    /// A constant's value, or an input's number.
    double value = 0;
  };

  Id constant(double value) { return share({.value = value}); }
  Id input(int number) {
    return share({.operation = Operation::input, .value = static_cast<double>(number)});
  }
  Id apply(Operation operation, Id x, Id y = kNone, Id z = kNone);

  const Node& operator[](Id id) const { return nodes_[id]; }
  [[nodiscard]] Id size() const { return static_cast<Id>(nodes_.size()); }
  [[nodiscard]] bool equals(Id id, double value) const {
    return id != kNone && nodes_[id].operation == Operation::constant && nodes_[id].value == value;
  }
  /// The nodes that these formulas need, themselves included, in ascending order.
  [[nodiscard]] std::vector<Id> reached_from(const std::vector<Id>& formulas) const;

 private:
  Id share(const Node& node);
  Id power_by_products(Id base, double exponent);
  Id size_of_terms(Id id, int depth);

  std::vector<Node> nodes_;
  std::map<std::tuple<Operation, std::array<Id, 3>, std::uint64_t>, Id> known_;
};

/// d(formula) / d(input), added to the graph. Where the chain rule gives 0 times infinity, as for
/// u sqrt(u) at 0, it is the limit from nearby.
Expressions::Id differentiate(Expressions& graph, Expressions::Id formula, Expressions::Id input);

/// The slopes of some nodes. Other inputs are held, and an inner node that is listed counts as an
/// input.
using Direction = std::map<Expressions::Id, double>;

std::vector<Expressions::Id> differentiate(Expressions& graph,
                                           const std::vector<Expressions::Id>& formulas,
                                           const Direction& direction);

/// Whether a test, or a function such as abs or max, has an argument that changes along it.
bool has_kink(Expressions& graph, const std::vector<Expressions::Id>& formulas,
              const Direction& direction);

bool reaches(const Expressions& graph, Expressions::Id formula, Expressions::Id input);

/// Whether the formula is built as a sum of terms of degree 0 or 1 in these inputs.
bool is_affine(const Expressions& graph, Expressions::Id formula,
               std::span<const Expressions::Id> inputs);

}  // namespace aprelax
