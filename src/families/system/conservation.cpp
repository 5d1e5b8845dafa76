// Randomised identity testing (Schwartz 1980). The R of one field is a fixed sum of those of others
// if it is so in many random states. Least squares finds the weights w in R_k = sum of w_j R_j.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "families/system/typed_model.hpp"
#include "support/dense.hpp"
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
  explicit Sampler(const ParsedSystem& system)
      : system_(system),
        nodes_(system.graph->reached_from(system.relaxation)),
        values_(system.graph->size()) {}

  /// Later rounds are for formulas that have no value in the earlier ones.
  static constexpr int kRounds = 4;

  /// Returns each field's R at one more state.
  std::vector<double> next(int round) {
    const auto value = [&](Expressions::Id id) {
      return id == Expressions::kNone ? 0 : values_[id];
    };
    for (const Expressions::Id id : nodes_) {
      const auto [operation, arguments, constant] = (*system_.graph)[id];
      values_[id] = operation == Operation::constant ? constant
                    : operation == Operation::input
                        ? field_value(round)
                        : scrambled(operation, value(arguments[0]), value(arguments[1]),
                                    value(arguments[2]), round == kRounds - 1);
    }
    std::vector<double> results(system_.field_count());
    std::ranges::transform(system_.relaxation, results.begin(), value);
    return results;
  }

 private:
  /// Returns a number in [0, 1), and the same one with every standard library.
  double uniform() { return std::ldexp(static_cast<double>(random_() >> 11), -53); }

  /// The rounds try values near 1, then those of either sign, and then those of any size.
  double field_value(int round) {
    if (round == 1) return 4 * uniform() - 2;
    if (round == 2) return std::ldexp(1 + uniform(), static_cast<int>(16 * uniform()) - 8);
    return 0.1 + uniform();
  }

  double scrambled(Operation operation, double x, double y, double z, bool forgiving) {
    using Op = Operation;
    // Beyond this argument an exponential would hide the other terms.
    constexpr double kSaturation = 8;
    // clang-format off
    switch (operation) {
      case Op::less: case Op::less_equal: case Op::equal: return uniform() < 0.5 ? 1 : 0;
      case Op::min: case Op::max: return std::lerp(x, y, uniform());
      case Op::abs: return std::abs(x) * (1 + uniform());
      case Op::floor: case Op::rint: return x + uniform();
      case Op::exp: case Op::expm1: case Op::sinh: case Op::cosh: case Op::tanh: case Op::erf:
      case Op::erfc: return evaluate(operation, std::abs(x) > kSaturation ? 2 * std::sin(x) : x);
      default: break;
    }
    // clang-format on
    const double value = evaluate(operation, x, y, z);
    return forgiving && !std::isfinite(value) ? 1 + uniform() : value;
  }

  const ParsedSystem& system_;
  std::vector<Expressions::Id> nodes_;
  std::vector<double> values_;
  /// Its seed is fixed, since every rank must find the same.
  std::mt19937_64 random_;
};

double length(const Column& a) {
  return std::sqrt(std::inner_product(a.begin(), a.end(), a.begin(), 0.0));
}

/// Returns a column of values for each field, scaled so that no state outweighs the others.
std::vector<Column> sample_relaxation(const ParsedSystem& system) {
  // So many more states than unknown weights make a fit by chance all but impossible.
  constexpr std::size_t kStatesPerField = 4;
  constexpr std::size_t kExtraStates = 60;
  constexpr std::size_t kTriesPerState = 4;
  // The square of a larger value might overflow.
  constexpr double kLargestValue = 1e150;
  const std::size_t wanted = kStatesPerField * system.relaxation.size() + kExtraStates;
  Sampler sampler(system);
  std::vector<Column> columns(system.field_count());
  for (int round = 0; round < Sampler::kRounds; ++round) {
    for (std::size_t tries = 0; tries < kTriesPerState * wanted && columns[0].size() < wanted;
         ++tries) {
      const std::vector<double> row = sampler.next(round);
      if (!std::ranges::all_of(row, [](double value) { return std::abs(value) < kLargestValue; }))
        continue;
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

bool fits(const Matrix& basis, const std::vector<double>& weights, Column rest) {
  // The residual of a true identity is the rounding of its terms.
  constexpr double kRounding = 1e-13;
  double terms = length(rest);
  for (std::size_t j = 0; j < weights.size(); ++j) {
    for (std::size_t i = 0; i < rest.size(); ++i) rest[i] -= weights[j] * basis[j][i];
    terms += std::abs(weights[j]) * length(basis[j]);
  }
  return length(rest) <= kRounding * terms;
}

/// Returns the weights that make the column from the basis, if there are any. Simple weights
/// conserve exactly, so the simplest that fit are taken.
std::optional<std::vector<double>> weights_in(const Matrix& basis, const Column& column) {
  constexpr std::array kFractionTolerances{1e-5, 1e-8, 1e-11, 1e-13, 0.0};
  constexpr std::array kNoiseLevels{1e-8, 1e-11, 1e-14};
  const std::vector<double> weights = least_squares(basis, column);
  if (!fits(basis, weights, column)) return {};
  for (const double tolerance : kFractionTolerances) {
    for (const double noise : kNoiseLevels) {
      std::vector<double> simple = weights;
      for (std::size_t j = 0; j < weights.size(); ++j) {
        const bool is_noise = std::abs(weights[j]) * length(basis[j]) <= noise * length(column);
        simple[j] = is_noise ? 0 : snapped_to_fraction(weights[j], tolerance);
      }
      if (fits(basis, simple, column)) return simple;
    }
  }
  return weights;
}

}  // namespace

RelaxationFormulas find_relaxed_fields(const ParsedSystem& system) {
  const int count = system.field_count();
  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](int field) {
    return std::pair(system.equilibrium[field] == Expressions::kNone, -field);
  });

  const std::vector<Column> columns = sample_relaxation(system);
  Matrix basis;
  std::vector<int> chosen;
  Matrix weights(count);
  for (const int field : order) {
    if (auto found = weights_in(basis, columns[field])) {
      weights[field] = std::move(*found);
    } else {
      basis.push_back(columns[field]);
      chosen.push_back(field);
      weights[field].resize(chosen.size());
      weights[field].back() = 1;
    }
  }

  std::vector<int> relaxed = chosen;
  std::ranges::sort(relaxed);
  Matrix directions(count);
  Expressions::Ids source;
  Expressions::Ids equilibrium;
  for (const int field : relaxed) {
    const Index j = std::ranges::find(chosen, field) - chosen.begin();
    for (int k = 0; k < count; ++k)
      directions[k].push_back(j < std::ssize(weights[k]) ? weights[k][j] : 0);
    source.push_back(system.relaxation[field]);
    equilibrium.push_back(system.equilibrium[field]);
  }
  RelaxationFormulas formulas(system.graph, relaxed, directions, source, true);
  formulas.find_equilibrium(equilibrium);
  return formulas;
}

}  // namespace aprelax::system
