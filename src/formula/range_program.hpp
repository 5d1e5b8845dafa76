#pragma once

#include <span>
#include <vector>

#include "formula/expression.hpp"
#include "support/interval.hpp"

namespace aprelax {

/// Bounds formulas over intervals of their inputs. It knows arithmetic, tests, powers, exp and log;
/// what needs another function is unknown.
class RangeProgram {
 public:
  RangeProgram(const Expressions& graph, const std::vector<Expressions::Id>& formulas);

  void operator()(std::span<const Interval> inputs, std::span<Interval> results) const;

 private:
  /// Their arguments are places in this list.
  std::vector<Expressions::Node> nodes_;
  std::vector<int> results_;
  mutable std::vector<Interval> values_;
};

}  // namespace aprelax
