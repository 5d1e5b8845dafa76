#include "schemes/entropy_guard.hpp"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/entropy_guard.cpp"
#include <hwy/foreach_target.h>

#include "support/pack-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

/// u is rough where its third differences are large against its first and second, and above a
/// `floor` that no smooth u reaches on a fine mesh. Returns whether any cell got a weight.
HWY_FLATTEN bool weigh_cells(const double* u, Extrema convex, double floor, double* caution,
                             Index cells) {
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
    const Pack smooth = mul_add(0.015, high - low, mul_add(0.25, second, floor));
    Pack weight = if_less(0.0, outside, max(third - smooth, 0.0), 0.0);
    if (!all_equal(weight, 0.0)) weight = min(weight / smooth, 1.0);
    store(weight, caution + c);
    any = max(weight, any);
  }
  return largest_lane(any) > 0;
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aprelax {

HWY_EXPORT(weigh_cells);

Inflections find_inflections(const Model& model, Extrema range) {
  if (model.conserved_count() != 1) return {};
  // The solution may leave the data's range, at a wall or while it relaxes.
  constexpr Index kPoints = 3 * 4096 + 1;
  const double width = range.max > range.min ? range.max - range.min : 1 + std::abs(range.max);
  const double step = width / 4096;
  const auto u = [&](Index i) { return range.min + width * (static_cast<double>(i) / 4096 - 1); };
  const Index count = model.field_count();
  const RowBuffer states(count, kPoints);
  const RowBuffer fluxes(count, kPoints);
  double* conserved = states[model.unrelaxed()[0]];
  for (Index i = 0; i < kPoints; ++i) conserved[i] = u(i);
  equilibrate(model, states.rows(), kPoints);
  model.flux(states.rows(), fluxes.rows(), kPoints, false);
  const double* flux = states[0];
  multiply_rows(model.conserved_weights(), fluxes.rows(), states.rows(), kPoints);

  Inflections inflections{.range = range};
  // A linear flux is a sum of terms of its own speeds, whose rounding stays where they cancel.
  const double own_speed = model.has_linear_flux() ? model.largest_speed() : 0;
  double last_bend = 0;
  Index last_bent = 0;
  for (Index i = 1; i + 1 < kPoints; ++i) {
    const double bend = flux[i - 1] - 2 * flux[i] + flux[i + 1];
    const double speed = (flux[i] - flux[i - 1]) / step;
    const double noise =
        1e-13 * (std::abs(flux[i]) + (std::abs(u(i)) + width) * (std::abs(speed) + own_speed));
    if (!(std::abs(bend) > noise)) continue;
    if (bend * last_bend < 0) inflections.places.push_back({{u(last_bent - 1), u(i + 1)}, speed});
    last_bend = bend;
    last_bent = i;
  }
  return inflections;
}

EntropyGuard::EntropyGuard(const ModelTraits& model, const Inflections& inflections,
                           Index mesh_cells) {
  if (inflections.places.empty()) return;
  to_conserved_ = {model.on_variables(model.conserved_weights()[0])};
  const auto [low, high] = inflections.range;
  floor_ = (high - low) * std::pow(mesh_cells, -1.5) + 1e-14 * std::max(high, -low) + 1e-300;
  for (const auto& [each, speed] : inflections.places) {
    if (each.min <= inflections.range.min) {
      convex_.min = std::max(convex_.min, each.min);
    } else if (each.max >= inflections.range.max) {
      convex_.max = std::min(convex_.max, each.max);
    } else {
      convex_ = {HUGE_VAL, -HUGE_VAL};
    }
  }
}

const double* EntropyGuard::caution(Rows f, Index cells, Rows work) const {
  if (!is_needed()) return nullptr;
  constexpr Index kMargin = kRadius + 1;
  const double* u = work[1];
  multiply_rows(to_conserved_, f.from_cell(-kMaxLanes), work.from_row(1).from_cell(-kMaxLanes),
                kMaxLanes + cells + kMargin);
  const bool any =
      HWY_DYNAMIC_DISPATCH(weigh_cells)(u - 1, convex_, floor_, work[0] - 1, cells + 2);
  return any ? work[0] : nullptr;
}

}  // namespace aprelax
#endif
