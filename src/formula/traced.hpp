#pragma once

#include "formula/expression.hpp"

namespace aprelax {

/// This number type records what is done with it in a graph. Calling a header's templates on it
/// turns them into formulas, and so it goes with any method that is written for it.
class Traced {
 public:
  Traced(double constant = 0) : constant_(constant) {}
  Traced(Expressions& graph, Expressions::Id id) : graph_(&graph), id_(id) {}

  [[nodiscard]] Expressions::Id id_in(Expressions& graph) const {
    return graph_ != nullptr ? id_ : graph.constant(constant_);
  }

  [[nodiscard]] bool is_zero() const {
    return graph_ != nullptr ? graph_->equals(id_, 0) : constant_ == 0;
  }

  friend Traced operator+(Traced x, Traced y) { return apply(Operation::add, x, y); }
  friend Traced operator-(Traced x, Traced y) { return apply(Operation::subtract, x, y); }
  friend Traced operator*(Traced x, Traced y) { return apply(Operation::multiply, x, y); }
  friend Traced operator/(Traced x, Traced y) { return apply(Operation::divide, x, y); }
  friend Traced operator-(Traced x) { return apply(Operation::negate, x); }
  friend Traced abs(Traced x) { return apply(Operation::abs, x); }
  friend Traced sqrt(Traced x) { return apply(Operation::sqrt, x); }
  friend Traced exp(Traced x) { return apply(Operation::exp, x); }
  friend Traced log(Traced x) { return apply(Operation::log, x); }
  friend Traced sin(Traced x) { return apply(Operation::sin, x); }
  friend Traced cos(Traced x) { return apply(Operation::cos, x); }
  friend Traced tanh(Traced x) { return apply(Operation::tanh, x); }
  friend Traced pow(Traced x, Traced y) { return apply(Operation::power, x, y); }
  friend Traced dx(Traced x) { return apply(Operation::dx, x); }
  friend Traced min(Traced x, Traced y) { return apply(Operation::min, x, y); }
  friend Traced max(Traced x, Traced y) { return apply(Operation::max, x, y); }
  friend Traced lesser(Traced x, Traced y) { return apply(Operation::lesser, x, y); }
  friend Traced greater(Traced x, Traced y) { return apply(Operation::greater, x, y); }
  friend Traced mul_add(Traced x, Traced y, Traced z) { return apply(Operation::mul_add, x, y, z); }
  friend Traced mul_sub(Traced x, Traced y, Traced z) { return apply(Operation::mul_sub, x, y, z); }
  friend Traced neg_mul_add(Traced x, Traced y, Traced z) {
    return apply(Operation::neg_mul_add, x, y, z);
  }
  friend Traced is_less(Traced x, Traced y) { return apply(Operation::less, x, y); }
  friend Traced if_less(Traced x, Traced y, Traced yes, Traced no) {
    return apply(Operation::select, is_less(x, y), yes, no);
  }

 private:
  template <class... Arguments>
  static Traced apply(Operation operation, const Arguments&... arguments) {
    for (Expressions* graph : {arguments.graph_...}) {
      if (graph != nullptr) return {*graph, graph->apply(operation, arguments.id_in(*graph)...)};
    }
    return evaluate(operation, arguments.constant_...);
  }

  /// A constant has no graph yet.
  Expressions* graph_ = nullptr;
  Expressions::Id id_ = Expressions::kNone;
  double constant_ = 0;
};

}  // namespace aprelax
