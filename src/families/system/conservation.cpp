// Finds the weights w in R_k = sum of w_j R_j. Each R is multiplied out, and Gaussian elimination
// on the coefficients finds the weights with which like terms cancel, however much the rates
// differ. Other identities show in many random states (Schwartz 1980), where least squares finds
// them. Weights are accepted only if the terms that they leave cancel in those states.
#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <utility>

#include "families/system/typed_model.hpp"
#include "formula/analysis.hpp"
#include "formula/polynomial.hpp"
#include "support/dense.hpp"
#include "support/error.hpp"
#include "support/fractions.hpp"

namespace aprelax::system {
namespace {

using Column = std::vector<double>;
/// Holds the coefficient of a monomial in each field's R.
using Shares = std::vector<Coefficient>;
using Terms = std::map<Monomial, Shares>;

Terms terms_of(const ParsedSystem& system) {
  Terms terms;
  const std::vector<Polynomial> sums = multiplied_out(*system.graph, system.relaxation);
  for (std::size_t k = 0; k < sums.size(); ++k) {
    for (const auto& [monomial, coefficient] : sums[k])
      terms.try_emplace(monomial, sums.size()).first->second[k] = coefficient;
  }
  return terms;
}

/// Returns the share of their digits that the coefficients have kept, or 0 if all have cancelled.
long double precision_of(const Shares& shares) {
  long double least = HUGE_VALL;
  for (const Coefficient& share : shares) {
    if (!share.is_zero()) least = std::min(least, std::abs(share.value) / share.size);
  }
  return std::isinf(least) ? 0 : least;
}

/// Returns for each field the weights of earlier ones in the `order` whose terms make up its R, or
/// no weights. The most precise term is always eliminated first, a choice that knows no units.
Matrix match_terms(const Terms& terms, const std::vector<int>& order) {
  // The first rows follow how much of each R has gone into each field's sum.
  const Index count = std::ssize(order);
  std::vector<Shares> rows(count, Shares(count));
  for (Index k = 0; k < count; ++k) rows[k][k] = {1};
  for (const auto& [monomial, shares] : terms) rows.push_back(shares);
  for (Index round = 0; round < count; ++round) {
    const Shares best = std::ranges::max(std::span(rows).subspan(count), {}, precision_of);
    const auto pivot = std::ranges::find_if(order, [&](int k) { return !best[k].is_zero(); });
    if (pivot == order.end()) break;
    for (Shares& row : rows) {
      const Coefficient entry = std::exchange(row[*pivot], {});
      if (entry.is_zero()) continue;
      Coefficient ratio;
      ratio.add_product({-entry.value, entry.size}, best[*pivot].reciprocal());
      for (Index k = 0; k < count; ++k) {
        if (k != *pivot && !best[k].is_zero()) row[k].add_product(ratio, best[k]);
      }
    }
  }
  Matrix weights(count);
  for (Index k = 0; k < count; ++k) {
    for (Index j = 0; j < count && rows[k][k].value != 0; ++j)
      weights[k].push_back(j == k || rows[j][k].is_zero() ? 0
                                                          : -static_cast<double>(rows[j][k].value));
  }
  return weights;
}

/// Evaluates R at made-up states. A term may act only far from those, as a reaction does above its
/// ignition temperature. So every test takes a random side, and no exponential saturates: what is
/// conserved then is conserved in all states.
class Sampler {
 public:
  explicit Sampler(const ParsedSystem& system)
      : system_(system),
        nodes_(system.graph->reached_from(system.relaxation)),
        scales_(natural_scales(*system.graph, system.relaxation, Column(system.field_count()))),
        values_(system.graph->size()) {
    // The last input is x.
    scales_.push_back(1);
  }

  /// Later rounds are for formulas that have no value in the earlier ones.
  static constexpr int kRounds = 4;

  /// Returns each field's R at one more state, and then the monomials.
  std::vector<double> next(int round, const Terms& terms) {
    const auto value = [&](Expressions::Id id) {
      return id == Expressions::kNone ? 0 : values_[id];
    };
    for (const Expressions::Id id : nodes_) {
      const auto [operation, arguments, constant] = (*system_.graph)[id];
      values_[id] = operation == Operation::constant ? constant
                    : operation == Operation::input
                        ? field_value(round) * scales_[static_cast<Index>(constant)]
                        : scrambled(operation, value(arguments[0]), value(arguments[1]),
                                    value(arguments[2]), round == kRounds - 1);
    }
    std::vector<double> results(system_.field_count());
    std::ranges::transform(system_.relaxation, results.begin(), value);
    for (const auto& [monomial, shares] : terms) {
      double& product = results.emplace_back(1);
      for (const auto& [factor, power] : monomial) product *= std::pow(values_[factor], power);
    }
    return results;
  }

 private:
  /// Returns a number in [0, 1), and the same one with every standard library.
  double uniform() { return std::ldexp(static_cast<double>(random_() >> 11), -53); }

  /// The rounds try values near a field's scale, then those of either sign, and then those of any
  /// size.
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
      case Op::table: return 1 + uniform();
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
  std::vector<double> scales_;
  std::vector<double> values_;
  /// Its seed is fixed, since every rank must find the same.
  std::mt19937_64 random_;
};

double length(const Column& a) {
  return std::accumulate(a.begin(), a.end(), 0.0,
                         [](double x, double y) { return x + std::abs(y); });
}

/// Returns a column of values for each R and each monomial. No state outweighs the others.
Matrix sample_relaxation(const ParsedSystem& system, const Terms& terms) {
  // So many more states than unknown weights make a fit by chance all but impossible.
  constexpr std::size_t kStatesPerField = 4;
  constexpr std::size_t kExtraStates = 60;
  constexpr std::size_t kTriesPerState = 4;
  const std::size_t wanted = kStatesPerField * system.relaxation.size() + kExtraStates;
  Sampler sampler(system);
  Matrix columns(system.field_count() + terms.size());
  for (int round = 0; round < Sampler::kRounds; ++round) {
    for (std::size_t tries = 0; tries < kTriesPerState * wanted && columns[0].size() < wanted;
         ++tries) {
      const std::vector<double> row = sampler.next(round, terms);
      if (!std::ranges::all_of(row, [](double value) { return std::isfinite(value); })) continue;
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

/// The residual of a true identity in the samples is below this share of its terms.
constexpr double kSampleRounding = 1e-13;

/// Returns whether the sum of these multiples of the columns is 0 but for rounding.
bool cancels(const Column& weights, std::span<const Column> columns) {
  Column rest(columns[0].size());
  double terms = 0;
  for (std::size_t j = 0; j < weights.size(); ++j) {
    if (weights[j] == 0) continue;
    for (std::size_t i = 0; i < rest.size(); ++i) rest[i] += weights[j] * columns[j][i];
    terms += std::abs(weights[j]) * length(columns[j]);
  }
  return length(rest) <= kSampleRounding * terms;
}

/// Returns whether this sum of the R is 0. Like terms go first, lest a fast one hide a slow one.
bool vanishes(const Column& weights, const Terms& terms, const Matrix& columns) {
  Column left;
  for (const auto& [monomial, shares] : terms) {
    Coefficient sum;
    for (std::size_t k = 0; k < weights.size(); ++k) sum.add_product({weights[k]}, shares[k]);
    left.push_back(sum.is_zero() ? 0 : static_cast<double>(sum.value));
  }
  return cancels(left, std::span(columns).subspan(weights.size()));
}

/// Returns weights near these that make the field's R from the others, or none. Simple weights
/// conserve exactly, so the simplest that serve are taken.
Column simplest_weights(int field, const Column& weights, const Terms& terms,
                        const Matrix& columns) {
  constexpr std::array kFractionTolerances{1e-3, 1e-5, 1e-8, 1e-11, 1e-13, 0.0};
  constexpr std::array kNoiseLevels{1e-8, 1e-11, 1e-14, 0.0};
  if (weights.empty()) return {};
  for (const double tolerance : kFractionTolerances) {
    for (const double noise : kNoiseLevels) {
      Column simple = weights;
      for (std::size_t j = 0; j < weights.size(); ++j) {
        const bool is_noise =
            std::abs(weights[j]) * length(columns[j]) <= noise * length(columns[field]);
        simple[j] = is_noise ? 0 : snapped_to_fraction(weights[j], tolerance);
      }
      Column sum = simple;
      sum[field] = -1;
      if (vanishes(sum, terms, columns)) return simple;
    }
  }
  return {};
}

/// Returns the weights of the `chosen` among `count` fields that fit the field's samples, or none.
Column fit_samples(int field, const std::vector<int>& chosen, int count, const Matrix& columns) {
  Matrix basis;
  for (const int each : chosen) basis.push_back(columns[each]);
  const Column fitted = least_squares(basis, columns[field]);
  Column weights(count);
  for (std::size_t j = 0; j < chosen.size(); ++j) weights[chosen[j]] = fitted[j];
  Column sum = weights;
  sum[field] = -1;
  return cancels(sum, columns) ? weights : Column{};
}

}  // namespace

RelaxationFormulas find_relaxed_fields(const ParsedSystem& system) {
  const int count = system.field_count();
  std::vector<int> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](int field) {
    return std::pair(system.equilibrium[field] == Expressions::kNone, -field);
  });

  const Terms terms = terms_of(system);
  const Matrix columns = sample_relaxation(system, terms);
  const Matrix matched = match_terms(terms, order);
  std::vector<int> relaxed;
  Matrix weights = identity_matrix(count);
  for (const int field : order) {
    Column found;
    if (!matched[field].empty())
      found = simplest_weights(field, product({matched[field]}, weights)[0], terms, columns);
    if (found.empty())
      found = simplest_weights(field, fit_samples(field, relaxed, count, columns), terms, columns);
    if (found.empty()) {
      relaxed.push_back(field);
    } else {
      weights[field] = found;
    }
  }

  std::ranges::sort(relaxed);
  Matrix directions(count);
  Expressions::Ids source;
  Expressions::Ids equilibrium;
  for (const int field : relaxed) {
    for (int k = 0; k < count; ++k) directions[k].push_back(weights[k][field]);
    source.push_back(system.relaxation[field]);
    equilibrium.push_back(system.equilibrium[field]);
  }
  RelaxationFormulas formulas(system.graph, relaxed, directions, source, true);
  formulas.find_equilibrium(equilibrium);
  return formulas;
}

}  // namespace aprelax::system
