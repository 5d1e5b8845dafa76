#include "schemes/reconstruction.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "schemes/reconstruction.cpp"
#include <hwy/foreach_target.h>

#include "support/pack-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

/// Half the monotonised central slope, from the differences on either side.
inline Pack half_slope(const Pack& behind, const Pack& ahead) {
  return minmod(minmod(behind, ahead), 0.25 * (behind + ahead));
}

/// The value at the face of cell f[0] that lies towards f[kWay], less f[0].
template <Reconstruction kKind, int kWay>
Pack face_excess(const double* f, double* limited = nullptr) {
  if constexpr (kKind == Reconstruction::constant) return {};
  const Pack centre = load_once(f);
  const Pack before = load_once(f - kWay);
  const Pack after = load_once(f + kWay);
  const Pack behind = centre - before;
  const Pack ahead = after - centre;
  if constexpr (kKind == Reconstruction::minmod) return 0.5 * minmod(behind, ahead);
  if constexpr (kKind == Reconstruction::koren) {
    return minmod(minmod(behind, ahead), mul_add(1.0 / 3, ahead, 1.0 / 6 * behind));
  }

  const Pack far_behind = before - load(f - Index{2} * kWay);
  const Pack far_ahead = load(f + Index{2} * kWay) - after;
  const Pack fifth_order =
      mul_add(24.0 / 60, ahead,
              mul_add(11.0 / 60, behind, neg_mul_add(3.0 / 60, far_ahead, -2.0 / 60 * far_behind)));
  // The bounds below always take in 0 and minmod(ahead, steepest), so most vectors are done here.
  constexpr double kSteepness = 2;
  const Pack steepest = kSteepness * behind;
  if (all_equal(minmod(fifth_order, minmod(ahead, steepest)), fifth_order)) return fifth_order;

  const Pack curvature = ahead - behind;
  const auto at_face = [&](const Pack& other) {
    return minmod(minmod(curvature, other),
                  minmod(4.0 * curvature - other, 4.0 * other - curvature));
  };
  const Pack median = 0.5 * (ahead - at_face(far_ahead - ahead));
  const Pack curved = mul_add(4.0 / 3, at_face(behind - far_behind), 0.5 * behind);
  const Pack low = max(min(min(ahead, median), 0.0), min(min(steepest, curved), 0.0));
  const Pack high = min(max(max(ahead, median), 0.0), max(max(steepest, curved), 0.0));
  const Pack bounded = max(low, min(fifth_order, high));
  if (limited != nullptr) store(load(limited) + abs(bounded - fifth_order), limited);
  return bounded;
}

template <Reconstruction kKind, int kWay>
HWY_FLATTEN void upwind(const double* f, double* faces, Index cells, double* limited) {
  const double* behind = kWay > 0 ? f - 1 : f;
  for (Index c = 0; c <= cells; c += kLanes) {
    store(load(behind + c) +
              face_excess<kKind, kWay>(behind + c, limited != nullptr ? limited + c : nullptr),
          faces + c);
  }
}

template <int kWay>
auto upwind_kernel(Reconstruction kind) {
  using R = Reconstruction;
  constexpr std::array kKernels{upwind<R::constant, kWay>, upwind<R::minmod, kWay>,
                                upwind<R::koren, kWay>, upwind<R::mp5, kWay>};
  return kKernels.at(static_cast<int>(kind));
}

void upwind_faces(const double* f, double* faces, Index cells, double speed, Reconstruction kind,
                  double* limited) {
  (speed > 0 ? upwind_kernel<+1>(kind) : upwind_kernel<-1>(kind))(f, faces, cells, limited);
}

HWY_FLATTEN void fall_back_on_koren(const double* f, const double* limited, double* left,
                                    double* right, Index cells) {
  for (Index c = 0; c <= cells; c += kLanes) {
    const Pack excess = load(limited + c);
    if (all_equal(max(excess, 0.0), 0.0)) continue;
    const Pack from_left = load(f + c - 1) + face_excess<Reconstruction::koren, +1>(f + c - 1);
    const Pack from_right = load(f + c) + face_excess<Reconstruction::koren, -1>(f + c);
    store(if_less(0.0, excess, from_left, load(left + c)), left + c);
    store(if_less(0.0, excess, from_right, load(right + c)), right + c);
  }
}

HWY_FLATTEN void apply_caution(const double* f, const double* caution, double* faces, Index cells,
                               double speed) {
  const Index behind = speed > 0 ? -1 : 0;
  const Pack half = speed > 0 ? 0.5 : -0.5;
  for (Index c = 0; c <= cells; c += kLanes) {
    const double* cell = f + behind + c;
    const Pack centre = load_once(cell);
    const Pack plain =
        mul_add(half, minmod(centre - load(cell - 1), load(cell + 1) - centre), centre);
    const Pack face = load(faces + c);
    const Pack weight = load(caution + behind + c);
    store(if_less(0.0, weight, mul_add(weight, plain - face, face), face), faces + c);
  }
}

template <bool kCautious>
HWY_FLATTEN void gauss_pairs(const double* f, const double* caution, double* left, double* right,
                             Index cells) {
  const Pack reach = 1 / std::sqrt(3.0);
  for (Index c = 0; c < cells; c += kLanes) {
    const Pack centre = load_once(f + c);
    Pack offset = reach * half_slope(centre - load(f + c - 1), load(f + c + 1) - centre);
    if constexpr (kCautious) offset = offset * (1.0 - load(caution + c));
    store(centre - offset, left + c);
    store(centre + offset, right + c);
  }
}

void gauss_points(const double* f, const double* caution, double* left, double* right,
                  Index cells) {
  (caution != nullptr ? gauss_pairs<true> : gauss_pairs<false>)(f, caution, left, right, cells);
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aprelax {

HWY_EXPORT(upwind_faces);
HWY_EXPORT(fall_back_on_koren);
HWY_EXPORT(apply_caution);
HWY_EXPORT(gauss_points);

void upwind_faces(const double* f, double* faces, Index cells, double speed, Reconstruction kind,
                  double* limited) {
  HWY_DYNAMIC_DISPATCH(upwind_faces)(f, faces, cells, speed, kind, limited);
}

void fall_back_on_koren(const double* f, const double* limited, double* left, double* right,
                        Index cells) {
  HWY_DYNAMIC_DISPATCH(fall_back_on_koren)(f, limited, left, right, cells);
}

void apply_caution(const double* f, const double* caution, double* faces, Index cells,
                   double speed) {
  HWY_DYNAMIC_DISPATCH(apply_caution)(f, caution, faces, cells, speed);
}

void gauss_points(const double* f, const double* caution, double* left, double* right,
                  Index cells) {
  HWY_DYNAMIC_DISPATCH(gauss_points)(f, caution, left, right, cells);
}

}  // namespace aprelax
#endif
