// Adaptive limiting for a flux that is not convex (after Kurganov, Petrova and Popov 2007). There a
// sharp limiter holds on to shocks that break the entropy condition, and minmod does not. It does
// so from the shock's tail, far from the inflection, so every rough cell is marked:
//   roughness = clamp(third differences / s - 1, 0, 1),   s = a |second difference| + b range +
//   floor
#include "schemes/flux_stage.hpp"

#include <algorithm>
#include <cmath>

#include "support/dense.hpp"

#define HWY_TARGET_INCLUDE "schemes/entropy_guard.cpp"
#include <hwy/foreach_target.h>

#include "support/pack-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

/// Raises the weights, and returns whether it gave any.
HWY_FLATTEN bool weigh_cells(const double* u, Extrema convex, double floor, double lenience,
                             double* roughness, Index cells) {
  // A resolved extremum or slope has third differences below these shares of its second difference
  // and of its range.
  constexpr double kShareOfSecond = 0.25;
  constexpr double kShareOfRange = 0.015;
  Pack any;
  for (Index c = 0; c < cells; c += kLanes) {
    std::array<Pack, 5> at;
    APRELAX_UNROLL for (int j = 0; j < 5; ++j) at[j] = load(u + c + j - 2);
    const Pack low = min(min(min(at[0], at[1]), min(at[3], at[4])), at[2]);
    const Pack high = max(max(max(at[0], at[1]), max(at[3], at[4])), at[2]);
    const Pack outside = max(convex.min - low, high - convex.max);
    const Pack third = abs(mul_add(3.0, at[1] - at[2], at[3] - at[0])) +
                       abs(mul_add(3.0, at[2] - at[3], at[4] - at[1]));
    const Pack second = abs(neg_mul_add(2.0, at[2], at[1] + at[3]));
    const Pack smooth = mul_add(lenience * kShareOfRange, high - low,
                                mul_add(lenience * kShareOfSecond, second, floor));
    Pack weight = if_less(0.0, outside, max(third - smooth, 0.0), 0.0);
    if (!all_equal(weight, 0.0)) weight = min(weight / smooth, 1.0);
    store(max(weight, load(roughness + c)), roughness + c);
    any = max(weight, any);
  }
  return largest_lane(any) > 0;
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aprelax {

EntropyGuard::EntropyGuard(const Equations& equations, Reconstruction reconstruction) {
  // Third differences of a smooth u fall as dx^3, and so sink below a floor of dx^1.5. The floor
  // also lies above the rounding of u, and above zero.
  constexpr double kFloorOrder = 1.5;
  constexpr double kRounding = 1e-14;
  constexpr double kLeastFloor = 1e-300;
  if (reconstruction <= Reconstruction::minmod) return;
  const Model& model = *equations.model;
  const auto watch = [&](std::vector<double> weights, double width, double size) {
    watched_.push_back({std::move(weights)});
    floors_.push_back(width * std::pow(equations.grid.cells, -kFloorOrder) + kRounding * size +
                      kLeastFloor);
  };
  for (int k = 0; k < model.variable_count() && equations.inflections.caution != Caution::none;
       ++k) {
    watch(identity_matrix(model.variable_count())[k], equations.inflections.widths.at(k),
          equations.scales[k]);
    convex_ = {HUGE_VAL, -HUGE_VAL};
  }
  // Such a system spreads its shocks over many cells, which would pass for smooth.
  if (equations.inflections.caution == Caution::slow_equilibrium) {
    constexpr double kLoweredFloor = 0.25;
    lenience_ = 0;
    for (double& floor : floors_) floor *= kLoweredFloor;
  }
  if (equations.inflections.places.empty()) return;
  const auto [low, high] = equations.inflections.range;
  watch(model.on_variables(model.relaxation->conserved_weights()[0]), high - low,
        std::max(high, -low));
  for (const auto& [place, speed] : equations.inflections.places) {
    if (place.min <= low) {
      convex_.min = std::max(convex_.min, place.min);
    } else if (place.max >= high) {
      convex_.max = std::min(convex_.max, place.max);
    } else {
      convex_ = {HUGE_VAL, -HUGE_VAL};
    }
  }
}

const double* EntropyGuard::roughness(const Tile& tile) const {
  if (!is_needed()) return nullptr;
  const auto [first, end] = tile.whole_vectors();
  const Rows rows = rows_.rows(tile);
  fill_row(rows[0] + first - 1, 0, end - first + 2);
  bool any = false;
  for (std::size_t n = 0; n < watched_.size(); ++n) {
    multiply_rows(watched_[n], tile.rows.from_cell(first - kMaxLanes),
                  rows.from_row(1).from_cell(first - kMaxLanes),
                  kMaxLanes + end - first + kRadius + 1);
    any = APRELAX_DISPATCH(weigh_cells, rows[1] + first - 1, convex_, floors_[n], lenience_,
                           rows[0] + first - 1, end - first + 2) ||
          any;
  }
  return any ? rows[0] : nullptr;
}

}  // namespace aprelax
#endif
