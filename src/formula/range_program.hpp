#pragma once

#include <span>
#include <vector>

#include "formula/listing.hpp"
#include "support/interval.hpp"

namespace aprelax {

/// Bounds formulas over intervals of their inputs. It knows arithmetic, tests, powers, exp and log;
/// what needs another function is unknown.
class RangeProgram {
 public:
  RangeProgram(const Expressions& graph, const Expressions::Ids& formulas)
      : listing_(graph, {}, formulas), values_(listing_.nodes.size()) {}

  void operator()(std::span<const Interval> inputs, std::span<Interval> results) const;

 private:
  Listing listing_;
  mutable std::vector<Interval> values_;
};

}  // namespace aprelax
