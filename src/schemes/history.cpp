// IMEX-BDF with variable steps (Wang and Ruuth 2008), in conservation form. A sweep adds
//   G(left face) - G(right face) + C,    G = sum of flux[j] F_j + past[j] G_j,
//                                        C = sum of past[j] C_j - source dt R / eps,
// where F_j is the flux times dt / dx at the start of the sweep j back, and G_j and C_j are what
// that sweep took.
#include "schemes/imex_bdf.hpp"

#define HWY_TARGET_INCLUDE "schemes/history.cpp"
#include <hwy/foreach_target.h>

#include "tiles/reconstruction-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

// Histories and weights come by value, since a local copy cannot alias the rows.

/// With a `kWay`, the faces are reconstructed from the upwind cells, which `low` then is.
template <int kLength, int kWay>
HWY_FLATTEN double flux_sum(const double* faces, double scale, const double* low, double low_scale,
                            History fluxes, History totals, MultistepWeights weights, Index count) {
  const auto face_at = [&](Index c) {
    if constexpr (kWay == 0) {
      return load(faces + c);
    } else {
      return face_value<reconstruction_for(kLength + 1), kWay>(low + c, load_once(low + c));
    }
  };
  Pack largest;
  // The faces run two vectors ahead, so that their latency does not fill the processor's queues.
  Pack face = face_at(0);
  Pack next = face_at(kLanes);
  for (Index c = 0; c < count; c += kLanes) {
    const Pack flux = scale * face;
    face = next;
    next = face_at(c + 2 * kLanes);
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

template <int kLength>
auto flux_kernel(const double* faces, double scale) {
  return faces != nullptr ? flux_sum<kLength, 0>
         : scale > 0      ? flux_sum<kLength, +1>
                          : flux_sum<kLength, -1>;
}

double sum_fluxes(const double* faces, double scale, const double* low, double low_scale,
                  const History& fluxes, const History& totals, const MultistepWeights& weights,
                  Index count) {
  const auto kernel = fluxes.length == 1 ? flux_kernel<1>(faces, scale)
                                         : flux_kernel<kLongestHistory>(faces, scale);
  return kernel(faces, scale, low, low_scale, fluxes, totals, weights, count);
}

template <int kLength>
HWY_FLATTEN double change_sum(History changes, MultistepWeights weights, Index cells) {
  Pack largest;
  APRELAX_UNROLL_TWICE for (Index c = 0; c < cells; c += kLanes) {
    Pack sum = weights.past[1] * load(changes.rows[0] + c);
    APRELAX_UNROLL for (int j = 1; j < kLength; ++j) {
      sum = mul_add(weights.past[j + 1], load(changes.rows[j] + c), sum);
    }
    store(sum, changes.rows[kLength - 1] + c);
    largest = max(abs(sum), largest);
  }
  return largest_lane(largest);
}

double sum_changes(const History& changes, const MultistepWeights& weights, Index cells) {
  const auto kernel = changes.length == 1 ? change_sum<1> : change_sum<kLongestHistory>;
  return kernel(changes, weights, cells);
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aprelax {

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
  return APRELAX_DISPATCH(sum_fluxes, faces, scale, low, low_scale, fluxes, totals, weights, count);
}

double sum_changes(const History& changes, const MultistepWeights& weights, Index cells) {
  return APRELAX_DISPATCH(sum_changes, changes, weights, cells);
}

}  // namespace aprelax
#endif
