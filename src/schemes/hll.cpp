#include "schemes/hll.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/hll.cpp"
#include <hwy/foreach_target.h>

#include "support/pack-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

HWY_FLATTEN void hll_weights(const double* lowest, const double* highest, const double* u,
                             const Inflections& inflections, Rows weights, Index faces) {
  for (Index c = 0; c < faces; c += kLanes) {
    // In this order a NaN counts as 0; the cell is marked afterwards.
    Pack slow = min(load(lowest + c - 1), min(load(lowest + c), 0.0));
    Pack fast = max(load(highest + c - 1), max(load(highest + c), 0.0));
    for (const Inflection& each : inflections.places) {
      const Pack left = load(u + c - 1);
      const Pack right = load(u + c);
      const Pack overlap =
          min(each.place.max - min(left, right), max(left, right) - each.place.min);
      slow = if_less(0.0, overlap, min(slow, each.speed), slow);
      fast = if_less(0.0, overlap, max(fast, each.speed), fast);
    }
    const Pack share = if_less(slow, fast, fast / (fast - slow), 0.5);
    store(share, weights[0] + c);
    store(share * slow, weights[1] + c);
  }
}

template <bool kWithHigh>
HWY_FLATTEN void combine_sides(Rows weights, HllSides low, HllSides high, double* low_flux,
                               double* high_flux, Index faces) {
  for (Index c = 0; c < faces; c += kLanes) {
    const Pack share = load_once(weights[0] + c);
    const Pack viscosity = load_once(weights[1] + c);
    const auto flux = [&](const HllSides& sides) {
      // Not fused: at a wall the two products must cancel exactly.
      const Pack mean =
          share * load(sides.left_flux + c) + (1.0 - share) * load(sides.right_flux + c);
      return mul_add(viscosity, load(sides.right + c) - load(sides.left + c), mean);
    };
    const Pack plain = flux(low);
    if constexpr (kWithHigh) {
      // A reconstructed state may lie where the flux is not defined.
      const Pack sharp = flux(high);
      store(if_less(abs(sharp), INFINITY, sharp, plain), high_flux + c);
    }
    store(plain, low_flux + c);
  }
}

void hll_fluxes(Rows weights, const HllSides& low, const HllSides* high, double* low_flux,
                double* high_flux, Index faces) {
  if (high == nullptr) return combine_sides<false>(weights, low, low, low_flux, high_flux, faces);
  combine_sides<true>(weights, low, *high, low_flux, high_flux, faces);
}

HWY_FLATTEN bool all_within(const double* lowest, const double* highest, double bound,
                            Index cells) {
  for (Index c = 0; c < cells; c += kLanes) {
    if (!all_less(-bound, load(lowest + c)) || !all_less(load(highest + c), bound)) return false;
  }
  return true;
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aprelax {

HWY_EXPORT(hll_weights);
HWY_EXPORT(hll_fluxes);
HWY_EXPORT(all_within);

void hll_weights(const double* lowest, const double* highest, const double* u,
                 const Inflections& inflections, Rows weights, Index faces) {
  HWY_DYNAMIC_DISPATCH(hll_weights)(lowest, highest, u, inflections, weights, faces);
}

void hll_fluxes(Rows weights, const HllSides& low, const HllSides* high, double* low_flux,
                double* high_flux, Index faces) {
  HWY_DYNAMIC_DISPATCH(hll_fluxes)(weights, low, high, low_flux, high_flux, faces);
}

bool all_within(const double* lowest, const double* highest, double bound, Index cells) {
  return HWY_DYNAMIC_DISPATCH(all_within)(lowest, highest, bound, cells);
}

}  // namespace aprelax
#endif
