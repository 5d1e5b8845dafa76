#include "schemes/history.hpp"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/history.cpp"
#include <hwy/foreach_target.h>

#include "support/pack-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

// Histories and weights come by value: a local copy cannot alias the rows.

template <int kLength>
HWY_FLATTEN double flux_sum(const double* faces, double scale, const double* low, double low_scale,
                            History fluxes, History totals, MultistepWeights weights, Index count) {
  Pack largest;
  for (Index c = 0; c < count; c += kLanes) {
    const Pack flux = scale * load(faces + c);
    Pack sum = weights.flux[0] * flux;
    APRELAX_UNROLL for (int j = 0; j < kLength; ++j) {
      sum = mul_add(weights.flux[j + 1], load(fluxes.rows[j] + c), sum);
      sum = mul_add(weights.past[j + 1], load(totals.rows[j] + c), sum);
    }
    store(flux, fluxes.rows[kLength - 1] + c);
    store(sum, totals.rows[kLength - 1] + c);
    largest = max(abs(neg_mul_add(low_scale, load(low + c), sum)), largest);
  }
  return largest_lane(largest);
}

double sum_fluxes(const double* faces, double scale, const double* low, double low_scale,
                  const History& fluxes, const History& totals, const MultistepWeights& weights,
                  Index count) {
  const auto kernel = fluxes.length == 1 ? flux_sum<1> : flux_sum<kLongestHistory>;
  return kernel(faces, scale, low, low_scale, fluxes, totals, weights, count);
}

template <int kLength>
HWY_FLATTEN double collision_sum(History collisions, MultistepWeights weights, Index cells) {
  Pack largest;
  for (Index c = 0; c < cells; c += kLanes) {
    Pack sum = weights.past[1] * load(collisions.rows[0] + c);
    APRELAX_UNROLL for (int j = 1; j < kLength; ++j) {
      sum = mul_add(weights.past[j + 1], load(collisions.rows[j] + c), sum);
    }
    store(sum, collisions.rows[kLength - 1] + c);
    largest = max(abs(sum), largest);
  }
  return largest_lane(largest);
}

double sum_collisions(const History& collisions, const MultistepWeights& weights, Index cells) {
  const auto kernel = collisions.length == 1 ? collision_sum<1> : collision_sum<kLongestHistory>;
  return kernel(collisions, weights, cells);
}

template <bool kMoves, int kTerms>
HWY_FLATTEN Extrema add_terms(double* f, ScaledRow flux, const ScaledRow* shared, Index cells) {
  std::array<ScaledRow, 2> terms{};
  std::copy_n(shared, kTerms, terms.begin());
  Pack low = HUGE_VAL;
  Pack high = -HUGE_VAL;
  for (Index c = 0; c < cells; c += kLanes) {
    Pack sum = load(f + c);
    if constexpr (kMoves)
      sum = mul_add(flux.weight, load(flux.row + c) - load(flux.row + c + 1), sum);
    APRELAX_UNROLL for (int j = 0; j < kTerms; ++j) {
      sum = mul_add(terms[j].weight, load(terms[j].row + c), sum);
    }
    store(sum, f + c);
    low = min(sum, low);
    high = max(sum, high);
  }
  return {-largest_lane(-low), largest_lane(high)};
}

Extrema add_sweep(double* f, ScaledRow flux, std::span<const ScaledRow> terms, Index cells) {
  for (; terms.size() > 2; terms = terms.subspan(2))
    add_terms<false, 2>(f, {}, terms.data(), cells);
  constexpr std::array kMoving{add_terms<true, 0>, add_terms<true, 1>, add_terms<true, 2>};
  constexpr std::array kResting{add_terms<false, 0>, add_terms<false, 1>, add_terms<false, 2>};
  return (flux.row != nullptr ? kMoving : kResting)[terms.size()](f, flux, terms.data(), cells);
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aprelax {

HWY_EXPORT(sum_fluxes);
HWY_EXPORT(sum_collisions);
HWY_EXPORT(add_sweep);

MultistepWeights imex_bdf_weights(std::span<const double> lengths) {
  // ago[i] is how long before the sweep's end level i lies; level 0 is the new one.
  const std::size_t order = lengths.size();
  std::array<double, kLongestHistory + 2> ago{};
  double lead = 0;
  for (std::size_t i = 1; i <= order; ++i) {
    ago.at(i) = ago[i - 1] + lengths[i - 1];
    lead += 1 / ago[i];
  }
  MultistepWeights weights{.source = 1 / lead};
  // Lagrange's weights extrapolate from the old levels. The derivative of the polynomial through
  // all levels gives level i the weight -lagrange / ago[i], which a sweep sums from its own back.
  double older = 0;
  for (std::size_t i = order; i >= 1; --i) {
    double lagrange = 1;
    for (std::size_t j = 1; j <= order; ++j) {
      if (j != i) lagrange *= ago[j] / (ago[j] - ago[i]);
    }
    weights.flux[i - 1] = lagrange / lead;
    older += lagrange / ago[i];
    if (i > 1) weights.past[i - 1] = -older / lead;
  }
  return weights;
}

double sum_fluxes(const double* faces, double scale, const double* low, double low_scale,
                  const History& fluxes, const History& totals, const MultistepWeights& weights,
                  Index count) {
  return HWY_DYNAMIC_DISPATCH(sum_fluxes)(faces, scale, low, low_scale, fluxes, totals, weights,
                                          count);
}

double sum_collisions(const History& collisions, const MultistepWeights& weights, Index cells) {
  return HWY_DYNAMIC_DISPATCH(sum_collisions)(collisions, weights, cells);
}

Extrema add_sweep(double* f, ScaledRow flux, std::span<const ScaledRow> terms, Index cells) {
  return HWY_DYNAMIC_DISPATCH(add_sweep)(f, flux, terms, cells);
}

}  // namespace aprelax
#endif
