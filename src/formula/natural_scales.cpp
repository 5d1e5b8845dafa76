// Dimensional analysis by least squares in logarithms, as Curtis and Reid (1972) scale a matrix.
// Each node has a size, with log2 size = c + sum of a_k log2 scale_k. The two sides of a sum or a
// comparison should be of one size, and the argument of a function such as exp of size 1.
#include <algorithm>
#include <cmath>

#include "formula/analysis.hpp"
#include "support/dense.hpp"

namespace aprelax {
namespace {

/// Holds the a_k and then c. It is empty for a node that has no size, such as the constant 0 or x.
using LogSize = std::vector<double>;

LogSize mixed_sizes(double p, LogSize x, double q, const LogSize& y) {
  if (x.empty() || y.empty()) return {};
  for (std::size_t k = 0; k < x.size(); ++k) x[k] = p * x[k] + q * y[k];
  return x;
}

}  // namespace

std::vector<double> natural_scales(const Expressions& graph, const Expressions::Ids& formulas,
                                   std::vector<double> known) {
  using Op = Operation;
  const LogSize one(known.size() + 1);
  SparseMatrix equations;
  const auto alike = [&](const LogSize& x, const LogSize& y) {
    equations.push_back(sparse({mixed_sizes(1, x, -1, y)})[0]);
    return x.empty() ? y : y.empty() ? x : mixed_sizes(0.5, x, 0.5, y);
  };
  std::map<Expressions::Id, LogSize> sizes;
  for (const Expressions::Id id : graph.reached_from(formulas)) {
    const auto [operation, arguments, value] = graph[id];
    const LogSize& x = sizes[arguments[0]];
    const LogSize& y = sizes[arguments[1]];
    LogSize& own = sizes[id] = one;
    const bool is_field = operation == Op::input && value < static_cast<double>(known.size());
    // clang-format off
    switch (operation) {
      case Op::constant: own.back() = std::log2(std::abs(value)); break;
      case Op::input: if (is_field) own[static_cast<Index>(value)] = 1; else own.clear(); break;
      case Op::table: own.clear(); break;
      case Op::negate: case Op::abs: case Op::snap: own = x; break;
      case Op::sqrt: own = mixed_sizes(0.5, x, 0, one); break;
      case Op::cbrt: own = mixed_sizes(1.0 / 3, x, 0, one); break;
      case Op::multiply: own = mixed_sizes(1, x, 1, y); break;
      case Op::divide: own = mixed_sizes(1, x, -1, y); break;
      case Op::add: case Op::subtract: case Op::min: case Op::max: own = alike(x, y); break;
      case Op::select: own = alike(y, sizes[arguments[2]]); break;
      case Op::less: case Op::less_equal: case Op::equal: case Op::atan2: alike(x, y); break;
      case Op::power:
        if (graph[arguments[1]].operation == Op::constant) {
          own = mixed_sizes(graph[arguments[1]].value, x, 0, one);
          break;
        }
        [[fallthrough]];
      default: alike(x, one); alike(y, one);
    }
    // clang-format on
    if (is_field && known[static_cast<Index>(value)] > 0)
      (own = one).back() = std::log2(known[static_cast<Index>(value)]);
    if (!own.empty() && !std::isfinite(own.back())) own.clear();
  }
  const std::vector<double> fitted = fit_powers_of_two(equations, std::ssize(known));
  for (std::size_t k = 0; k < known.size(); ++k) known[k] = known[k] > 0 ? known[k] : fitted[k];
  return known;
}

}  // namespace aprelax
