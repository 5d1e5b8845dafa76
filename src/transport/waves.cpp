// The outer eigenvalues of J = dF/dU follow from the power sums t_k = tr (J - mu I)^k of each
// irreducible block of size n, where mu = tr J / n.
// - Where t_3 = 0 and t_4 = t_2^2 / 2, as for a gas, they are mu +- sqrt(t_2 / 2).
// - Otherwise no eigenvalue, which has the weight 1 / n, lies where the Christoffel function of
//   those moments is below 1 / n (Chebyshev, Markov and Stieltjes). That bound is exact for up to
//   three distinct speeds whose outer ones are simple.
#include "transport/waves.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "formula/analysis.hpp"
#include "formula/polynomial.hpp"
#include "formula/traced.hpp"
#include "support/dense.hpp"

namespace aprelax {
namespace {

/// With more entries in J, and more for each field, its products cost more than sharp waves gain.
constexpr std::size_t kMostEntries = 64;
constexpr std::size_t kMostEntriesPerField = 4;
/// An identity of the power sums holds if it does so to this share of their terms.
constexpr double kIdentityRounding = 1e-10;
/// Newton's method comes from outside, so each round gives a bound. These reach about 1e-4.
constexpr int kBoundRounds = 3;
/// Two speeds are told apart down to this share of the range of all, and of their own size.
constexpr double kLeastGap = 0.01;
constexpr double kLeastDivisor = 1e-300;

using TracedMatrix = std::map<std::pair<int, int>, Traced>;

/// Holds the power sums of a part of J.
struct Spectrum {
  Spectrum(const TracedMatrix& jacobian, const std::vector<int>& block)
      : count(static_cast<double>(block.size())) {
    TracedMatrix b;
    for (const auto& [at, entry] : jacobian) {
      if (std::ranges::count(block, at.first) > 0 && std::ranges::count(block, at.second) > 0)
        b[at] = entry;
    }
    for (const int i : block) mean = mean + b[{i, i}];
    mean = mean * (1 / count);
    for (const int i : block) b[{i, i}] = b[{i, i}] - mean;
    TracedMatrix square;
    Traced pairs;
    for (const auto& [at, entry] : b) {
      const auto [i, j] = at;
      for (auto next = b.lower_bound({j, 0}); next != b.lower_bound({j + 1, 0}); ++next) {
        Traced& sum = square[{i, next->first.second}];
        sum = sum + entry * next->second;
      }
      if (i == j) second = second + entry * entry;
      if (i >= j || !b.contains({j, i})) continue;
      pairs = pairs + entry * b.at({j, i});
      pair_terms = pair_terms + abs(entry * b.at({j, i}));
    }
    terms = second + mean * mean;
    second = second + 2 * pairs;
    for (const auto& [at, entry] : square) {
      const std::pair back(at.second, at.first);
      if (b.contains(back)) third = third + entry * b.at(back);
      if (square.contains(back)) fourth = fourth + entry * square.at(back);
    }
  }

  /// Returns a formula that is 0 where the speeds are mu - c, mu + c, and mu for all the others.
  [[nodiscard]] Traced asymmetry() const {
    const Traced size = terms + pair_terms;
    return count < 3
               ? 0
               : (abs(third) * sqrt(size) + abs(fourth - 0.5 * second * second)) / (size * size);
  }

  /// Returns t_2, or NaN where the speeds are clearly not real.
  [[nodiscard]] Traced real_second() const {
    return if_less(second, -kSpreadNoise * terms, NAN, greater(0.0, second));
  }

  [[nodiscard]] Traced radius() const { return sqrt(0.5 * real_second()); }

  [[nodiscard]] std::array<Traced, 2> outer_speeds(bool is_symmetric) const {
    if (count == 1) return {mean, mean};
    if (is_symmetric) return {mean - radius(), mean + radius()};
    // In units of sigma, the bound solves (y^2 - skew y - 1)^2 = excess (n - 1 - y^2).
    const Traced sigma = sqrt(real_second() * (1 / count));
    const double widest = std::sqrt(count - 1);
    const Traced per_square = 1.0 / greater(second, kLeastDivisor);
    const Traced skew = third * per_square / greater(sigma, kLeastDivisor);
    const Traced excess = greater(count * fourth * per_square * per_square - skew * skew - 1, 0.0);
    const auto reach = [&](Traced tilt) {
      Traced y = widest;
      for (int round = 0; round < kBoundRounds; ++round) {
        const Traced q = y * (y - tilt) - 1;
        const Traced slope = 2 * (q * (y + y - tilt) + excess * y);
        y = y - (q * q - excess * (count - 1 - y * y)) / greater(slope, kIdentityRounding);
      }
      // Where the speeds all but meet, the higher sums are rounding.
      const Traced bounded = lesser(greater(y, 1 / widest), widest);
      return sigma * if_less(kSpreadNoise * (terms + pair_terms), second, bounded, widest);
    };
    return {mean - reach(-skew), mean + reach(skew)};
  }

  double count;
  Traced mean;
  Traced second;
  Traced third;
  Traced fourth;
  /// These two add up to the size of what went into t_2.
  Traced terms;
  Traced pair_terms;
};

/// Returns the entries that are not 0, or none if they are too many.
TracedMatrix find_jacobian(const NonlinearFlux& given, bool at_any_cost) {
  Expressions& graph = *given.graph;
  const Expressions::Ids flux = without_vacuum_limits(graph, given.formulas);
  Products products = given.products;
  for (auto& [field, factor, of] : products) {
    for (Expressions::Id* id : {&factor, &of}) *id = without_vacuum_limits(graph, {*id})[0];
  }
  std::vector<std::pair<int, int>> places;
  Expressions::Ids entries;
  for (int j = 0; j < std::ssize(flux); ++j) {
    const Expressions::Ids column = jacobian_along(graph, flux, products, {{graph.input(j), 1}});
    for (int i = 0; i < std::ssize(flux); ++i) {
      if (graph.equals(column[i], 0)) continue;
      places.emplace_back(i, j);
      entries.push_back(column[i]);
    }
    if (!at_any_cost && entries.size() > std::max(kMostEntries, kMostEntriesPerField * flux.size()))
      return {};
  }
  entries = with_shared_reciprocals(graph, flux, entries);
  TracedMatrix jacobian;
  for (std::size_t n = 0; n < entries.size(); ++n) jacobian[places[n]] = {graph, entries[n]};
  return jacobian;
}

/// Returns 1 / x, but falls to 0 with x below the `least`.
Traced faded_reciprocal(Traced x, Traced least) {
  const Traced larger = greater(x, least);
  return x / (larger * larger + kLeastDivisor);
}

}  // namespace

Waves find_waves(const NonlinearFlux& flux, bool at_any_cost) {
  Expressions& graph = *flux.graph;
  const auto count = static_cast<int>(flux.formulas.size());
  Waves waves{flux.bounds};
  TracedMatrix jacobian = find_jacobian(flux, at_any_cost);
  if (jacobian.empty()) return waves;
  Matrix links = zero_matrix(count, count);
  for (const auto& [at, entry] : jacobian) links[at.first][at.second] = 1;

  const StateBuffer states = flux.made_up_states();
  const auto range_of = [&](Traced formula) {
    const RowBuffer values(1, states.cells());
    FieldProgram(graph, flux.fields, {formula.id_in(graph)})(states, values.rows());
    Extrema range;
    for (Index c = 0; c < states.cells(); ++c) {
      if (!std::isnan(values[0][c])) range.include(values[0] + c, 1);
    }
    return range;
  };
  const auto has_symmetry = [&](const Spectrum& spectrum) {
    return std::abs(range_of(spectrum.asymmetry()).max) <= kIdentityRounding;
  };
  std::vector<int> all(count);
  std::iota(all.begin(), all.end(), 0);
  Spectrum whole(jacobian, all);
  const bool is_symmetric = has_symmetry(whole);
  std::vector<std::pair<Spectrum, bool>> parts;
  for (const std::vector<int>& block : irreducible_blocks(links)) {
    const Spectrum part(jacobian, block);
    parts.emplace_back(part, has_symmetry(part));
  }
  // A field shows all three waves if the rows of 1, J and J^2 that give it are never dependent.
  for (int k = 0; k < count && count == 3 && !waves.telltale; ++k) {
    TracedMatrix j = jacobian;
    const int a = (k + 1) % 3;
    const int b = (k + 2) % 3;
    const auto squared = [&](int column) {
      return j[{k, a}] * j[{a, column}] + j[{k, b}] * j[{b, column}];
    };
    const Extrema range = range_of(j[{k, a}] * squared(b) - j[{k, b}] * squared(a));
    if (range.min <= range.max && (range.min > 0 || range.max < 0)) waves.telltale = k;
  }

  // Most terms of these cancel, which saves work and rounding.
  std::vector<Traced*> values{&whole.mean};
  for (int k = 0; k < count && is_symmetric; ++k) jacobian[{k, k}] = jacobian[{k, k}] - whole.mean;
  for (auto& [at, entry] : jacobian) values.push_back(&entry);
  for (auto& [part, is_even] : parts)
    values.insert(values.end(), {&part.mean, &part.second, &part.terms});
  Expressions::Ids ids;
  for (const Traced* value : values) ids.push_back(value->id_in(graph));
  ids = simplified(graph, ids);
  for (std::size_t n = 0; n < ids.size(); ++n) *values[n] = {graph, ids[n]};

  std::optional<std::array<Traced, 2>> outer;
  for (const auto& [part, is_even] : parts) {
    const auto [low, high] = part.outer_speeds(is_even);
    outer =
        outer ? std::array{min((*outer)[0], low), max((*outer)[1], high)} : std::array{low, high};
  }
  const auto [slowest, fastest] = outer.value();
  const Traced width = fastest - slowest;
  Traced middle = whole.mean;
  Traced spread;
  if (!is_symmetric) middle = (count * whole.mean - slowest - fastest) * (1 / (count - 2.0));
  if (!is_symmetric && count > 3) {
    const auto square = [&](Traced speed) { return (speed - whole.mean) * (speed - whole.mean); };
    const Traced rest = whole.second - square(slowest) - square(fastest) -
                        (count - 2) * square(middle) - kIdentityRounding * whole.terms;
    spread = sqrt(greater(rest, 0.0) * ((count - 3.0) / (count - 2.0)));
  }
  const bool has_one_radius = is_symmetric && parts.size() == 1;
  const Traced slow_gap = has_one_radius ? parts[0].first.radius()
                          : is_symmetric ? 0.5 * width
                                         : middle - slowest;
  const Traced fast_gap = is_symmetric ? slow_gap : fastest - middle;
  const auto weight = [&](Traced gap) {
    if (count == 2) return faded_reciprocal(width, kLeastGap * abs(middle));
    return faded_reciprocal(gap * width, kLeastGap * (width * width + kLeastGap * middle * middle));
  };
  const auto id_of = [&](Traced value) {
    return with_vacuum_limits(graph, {value.id_in(graph)}, count)[0];
  };
  for (int k = 0; k < count && !is_symmetric; ++k) jacobian[{k, k}] = jacobian[{k, k}] - middle;
  for (const auto& [at, entry] : jacobian) {
    if (!graph.equals(id_of(entry), 0)) waves.offsets[at] = id_of(entry);
  }
  waves.is_symmetric = is_symmetric;
  waves.slow_gap = id_of(slow_gap);
  waves.fast_gap = id_of(fast_gap);
  waves.middle = id_of(middle);
  waves.spread = id_of(spread);
  waves.slow_weight = id_of(weight(slow_gap));
  waves.fast_weight = id_of(weight(fast_gap));
  if (!flux.has_given_bounds) waves.bounds = {id_of(slowest), id_of(fastest)};
  return waves;
}

}  // namespace aprelax
