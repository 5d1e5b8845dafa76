#include "families/system/conservation.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "support/error.hpp"
#include "support/fractions.hpp"

namespace aprelax::system {
namespace {

using Column = std::vector<double>;

/// Evaluates R at made-up states. A term may act only far from those, as a reaction does above its
/// ignition temperature. So every test takes a random side, and no exponential saturates: what is
/// conserved then is conserved in all states.
class Sampler {
 public:
  explicit Sampler(const Equations& equations)
      : equations_(equations),
        nodes_(equations.graph.reached_from(equations.relaxation)),
        values_(equations.graph.size()) {}

  /// Later rounds are for formulas that have no value in the earlier ones.
  static constexpr int kRounds = 4;

  /// Each field's R at one more state.
  std::vector<double> next(int round) {
    const auto value = [&](Expressions::Id id) {
      return id == Expressions::kNone ? 0 : values_[id];
    };
    for (const Expressions::Id id : nodes_) {
      const auto [operation, arguments, constant] = equations_.graph[id];
      values_[id] = operation == Operation::constant ? constant
                    : operation == Operation::input
                        ? field_value(round)
                        : scrambled(operation, value(arguments[0]), value(arguments[1]),
                                    value(arguments[2]), round == kRounds - 1);
    }
    std::vector<double> results(equations_.field_count());
    std::ranges::transform(equations_.relaxation, results.begin(), value);
    return results;
  }

 private:
  /// In [0, 1), and the same with every standard library.
  double uniform() { return std::ldexp(static_cast<double>(random_() >> 11), -53); }

  double field_value(int round) {
    if (round == 1) return 4 * uniform() - 2;
    if (round == 2) return std::ldexp(1 + uniform(), static_cast<int>(16 * uniform()) - 8);
    return 0.1 + uniform();
  }

  double scrambled(Operation operation, double x, double y, double z, bool forgiving) {
    using Op = Operation;
    // clang-format off
    switch (operation) {
      case Op::less: case Op::less_equal: case Op::equal: return uniform() < 0.5 ? 1 : 0;
      case Op::min: case Op::max: return std::lerp(x, y, uniform());
      case Op::abs: return std::abs(x) * (1 + uniform());
      case Op::floor: case Op::rint: return x + uniform();
      case Op::exp: case Op::expm1: case Op::sinh: case Op::cosh: case Op::tanh: case Op::erf:
      case Op::erfc: return evaluate(operation, std::abs(x) > 8 ? 2 * std::sin(x) : x);
      default: break;
    }
    // clang-format on
    const double value = evaluate(operation, x, y, z);
    return forgiving && !std::isfinite(value) ? 1 + uniform() : value;
  }

  const Equations& equations_;
  std::vector<Expressions::Id> nodes_;
  std::vector<double> values_;
  std::mt19937_64 random_;  // every rank must find the same
};

double dot(const Column& a, const Column& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}
double length(const Column& a) { return std::sqrt(dot(a, a)); }
void subtract(Column& from, double factor, const Column& other) {
  for (std::size_t i = 0; i < from.size(); ++i) from[i] -= factor * other[i];
}

/// A column of values for each field, scaled so that no state outweighs the others.
std::vector<Column> sample_relaxation(const Equations& equations) {
  const std::size_t wanted = 4 * equations.relaxation.size() + 60;
  Sampler sampler(equations);
  std::vector<Column> columns(equations.field_count());
  for (int round = 0; round < Sampler::kRounds; ++round) {
    for (std::size_t tries = 0; tries < 4 * wanted && columns[0].size() < wanted; ++tries) {
      const std::vector<double> row = sampler.next(round);
      if (!std::ranges::all_of(row, [](double value) { return std::abs(value) < 1e150; })) continue;
      for (std::size_t k = 0; k < row.size(); ++k) columns[k].push_back(row[k]);
    }
  }
  if (columns[0].size() < wanted) refuse("R has no finite value; check its constants");

  std::vector<double> largest(wanted);
  for (Column sizes : columns) {
    const Column column = sizes;
    for (double& size : sizes) size = std::abs(size);
    std::ranges::sort(sizes);
    const double typical = sizes[wanted * 3 / 4] > 0 ? sizes[wanted * 3 / 4] : sizes.back();
    for (std::size_t i = 0; i < wanted && typical > 0; ++i)
      largest[i] = std::max(largest[i], std::abs(column[i]) / typical);
  }
  for (Column& column : columns) {
    for (std::size_t i = 0; i < wanted; ++i) column[i] /= std::max(largest[i], 1.0);
  }
  return columns;
}

/// The span of some columns, by Gram-Schmidt.
class Span {
 public:
  /// The weights that make the column from those so far. If there are none, it joins them.
  std::optional<std::vector<double>> express_or_add(const Column& column) {
    Column rest = column;
    std::vector<double> parts(axes_.size());
    for (int pass = 0; pass < 2; ++pass) {
      for (std::size_t j = 0; j < axes_.size(); ++j) {
        const double part = dot(axes_[j], rest);
        subtract(rest, part, axes_[j]);
        parts[j] += part;
      }
    }
    std::vector<double> weights = parts;
    for (auto j = std::ssize(weights) - 1; j >= 0; --j) {
      weights[j] /= triangle_[j][j];
      for (Index i = 0; i < j; ++i) weights[i] -= triangle_[j][i] * weights[j];
    }
    if (fits(column, weights)) return simplified(column, weights);
    parts.push_back(length(rest));
    for (double& value : rest) value /= parts.back();
    columns_.push_back(column);
    axes_.push_back(rest);
    triangle_.push_back(parts);
    return {};
  }

 private:
  /// Simple weights conserve exactly, so they are taken where they fit as well.
  [[nodiscard]] std::vector<double> simplified(const Column& column,
                                               const std::vector<double>& weights) const {
    for (const double tolerance : {1e-5, 1e-8, 1e-11, 1e-13, 0.0}) {
      for (const double noise : {1e-8, 1e-11, 1e-14}) {
        std::vector<double> simple = weights;
        for (std::size_t j = 0; j < weights.size(); ++j) {
          const bool is_noise =
              std::abs(weights[j]) * length(columns_[j]) <= noise * length(column);
          simple[j] = is_noise ? 0 : snapped_to_fraction(weights[j], tolerance);
        }
        if (fits(column, simple)) return simple;
      }
    }
    return weights;
  }

  [[nodiscard]] bool fits(Column rest, const std::vector<double>& weights) const {
    double terms = length(rest);
    for (std::size_t j = 0; j < weights.size(); ++j) {
      subtract(rest, weights[j], columns_[j]);
      terms += std::abs(weights[j]) * length(columns_[j]);
    }
    return length(rest) <= 1e-13 * terms;
  }

  std::vector<Column> columns_;
  std::vector<Column> axes_;
  /// Each column in the axes.
  Matrix triangle_;
};

}  // namespace

void find_relaxed_fields(const Equations& equations, ModelTraits& traits) {
  const int count = equations.field_count();
  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](int field) {
    return std::pair(equations.equilibrium[field] == Expressions::kNone, -field);
  });

  const std::vector<Column> columns = sample_relaxation(equations);
  Span span;
  std::vector<int> chosen;
  Matrix weights(count);
  for (const int field : order) {
    if (auto found = span.express_or_add(columns[field])) {
      weights[field] = std::move(*found);
    } else {
      chosen.push_back(field);
      weights[field].resize(chosen.size());
      weights[field].back() = 1;
    }
  }
  traits.relaxed = chosen;
  std::ranges::sort(traits.relaxed);
  traits.directions.assign(count, {});
  for (int k = 0; k < count; ++k) {
    weights[k].resize(chosen.size());
    for (const int field : traits.relaxed)
      traits.directions[k].push_back(weights[k][std::ranges::find(chosen, field) - chosen.begin()]);
  }
}

}  // namespace aprelax::system
