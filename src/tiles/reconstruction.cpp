// MUSCL reconstruction (van Leer 1979) on rows of cells: a face has f + rise, with a limited rise
// from reconstruction-inl.hpp. The Gauss points have f +- slope / (2 sqrt 3), with the monotonised
// central slope (van Leer 1977).
#include "tiles/reconstruction.hpp"

#include <array>
#include <cmath>

#define HWY_TARGET_INCLUDE "tiles/reconstruction.cpp"
#include <hwy/foreach_target.h>

#include "tiles/reconstruction-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

template <Reconstruction kKind, int kWay>
HWY_FLATTEN void upwind(const double* f, double* faces, Index cells) {
  const double* behind = kWay > 0 ? f - 1 : f;
  for (Index c = 0; c <= cells; c += kLanes)
    store(face_value<kKind, kWay>(behind + c, load_once(behind + c)), faces + c);
}

template <int kWay>
auto upwind_kernel(Reconstruction kind) {
  using R = Reconstruction;
  constexpr std::array kKernels{upwind<R::constant, kWay>, upwind<R::minmod, kWay>,
                                upwind<R::koren, kWay>, upwind<R::mp5, kWay>};
  return kKernels.at(static_cast<int>(kind));
}

void upwind_faces(const double* f, double* faces, Index cells, double speed, Reconstruction kind) {
  (speed > 0 ? upwind_kernel<+1>(kind) : upwind_kernel<-1>(kind))(f, faces, cells);
}

/// Each cell gives the left side of the face ahead of it, and the right side of the face behind.
HWY_FLATTEN void both_koren(const double* f, double* left, double* right, Index cells) {
  for (Index c = -1; c <= cells; c += kLanes) {
    const Pack centre = load_once(f + c);
    const Slopes slopes(centre - load(f + c - 1), load(f + c + 1) - centre);
    store(centre + slopes.koren_ahead(), left + c + 1);
    store(centre - slopes.koren_behind(), right + c);
  }
}

/// A cut is noted at the face behind a cell, or so far `onward` if it is at the face ahead.
HWY_FLATTEN bool both_mp5(const double* f, double* left, double* right, Index cells,
                          double* limited, double noise, Index onward) {
  bool is_limited = false;
  const auto note_at = [&](Index face) {
    return [&is_limited, noise, most = limited + face](const Pack& cut) {
      store(max(cut - noise, load(most)), most);
      is_limited = true;
    };
  };
  for (Index c = -1; c <= cells; c += kLanes) {
    const Pack centre = load_once(f + c);
    const Pack before = load_once(f + c - 1);
    const Pack after = load_once(f + c + 1);
    const Pack far_behind = before - load(f + c - 2);
    const Pack behind = centre - before;
    const Pack ahead = after - centre;
    const Pack far_ahead = load(f + c + 2) - after;
    store(centre + mp5_rise(far_behind, behind, ahead, far_ahead, note_at(c + onward)),
          left + c + 1);
    store(centre - mp5_rise(far_ahead, ahead, behind, far_behind, note_at(c)), right + c);
  }
  return is_limited;
}

bool two_sided_faces(const double* f, double* left, double* right, Index cells, Reconstruction kind,
                     double* limited, double noise) {
  if (kind == Reconstruction::mp5) return both_mp5(f, left, right, cells, limited, noise, 1);
  if (kind == Reconstruction::koren) {
    both_koren(f, left, right, cells);
  } else {
    upwind_kernel<+1>(kind)(f, left, cells);
    upwind_kernel<-1>(kind)(f, right, cells);
  }
  return false;
}

HWY_FLATTEN void fall_back_on_koren(const double* f, const double* limited, double* left,
                                    double* right, Index cells) {
  for (Index c = 0; c <= cells; c += kLanes) {
    const Pack excess = load(limited + c);
    if (all_equal(max(excess, 0.0), 0.0)) continue;
    const Pack from_left = face_value<Reconstruction::koren, +1>(f + c - 1, load(f + c - 1));
    const Pack from_right = face_value<Reconstruction::koren, -1>(f + c, load(f + c));
    store(if_less(0.0, excess, from_left, load(left + c)), left + c);
    store(if_less(0.0, excess, from_right, load(right + c)), right + c);
  }
}

HWY_FLATTEN void blend_with_minmod(const double* f, const double* roughness, double* faces,
                                   Index cells, double speed) {
  const Index behind = speed > 0 ? -1 : 0;
  const Pack half = speed > 0 ? 0.5 : -0.5;
  for (Index c = 0; c <= cells; c += kLanes) {
    const double* cell = f + behind + c;
    const Pack centre = load_once(cell);
    const Pack plain =
        mul_add(half, minmod(centre - load(cell - 1), load(cell + 1) - centre), centre);
    const Pack face = load(faces + c);
    const Pack weight = load(roughness + behind + c);
    store(if_less(0.0, weight, mul_add(weight, plain - face, face), face), faces + c);
  }
}

template <bool kIsRough>
HWY_FLATTEN void hancock_cells(const double* f, const double* roughness, double courant,
                               double weight, double* offset, double* moved, Index cells) {
  const Pack moving = courant / weight;
  const Pack downstream = courant > 0 ? 1.0 : -1.0;
  APRELAX_UNROLL_TWICE
  for (Index c = 0; c < cells; c += kLanes) {
    const Pack centre = load_once(f + c);
    const Slopes slopes(centre - load(f + c - 1), load(f + c + 1) - centre);
    Pack mean = 0.25 * (slopes.behind + slopes.ahead);
    if constexpr (kIsRough)
      mean =
          min(mean, neg_mul_add(0.5, load(roughness + c), 1.0) * min(slopes.behind, slopes.ahead));
    const Pack half = slopes.limit(mean);
    store(neg_mul_add(weight - 1, centre, downstream * half), offset + c);
    store(neg_mul_add(moving, half, centre), moved + c);
  }
}

void hancock_step(const double* f, const double* roughness, double courant, double weight,
                  double* offset, double* moved, Index cells) {
  (roughness != nullptr ? hancock_cells<true> : hancock_cells<false>)(f, roughness, courant, weight,
                                                                      offset, moved, cells);
}

template <bool kIsRough>
HWY_FLATTEN void gauss_pairs(const double* f, const double* roughness, double* left, double* right,
                             Index cells) {
  const Pack reach = 1 / std::sqrt(3.0);
  for (Index c = 0; c < cells; c += kLanes) {
    const Pack centre = load_once(f + c);
    Pack offset = reach * Slopes(centre - load(f + c - 1), load(f + c + 1) - centre).half_central();
    if constexpr (kIsRough) offset = offset * (1.0 - load(roughness + c));
    store(centre - offset, left + c);
    store(centre + offset, right + c);
  }
}

void gauss_points(const double* f, const double* roughness, double* left, double* right,
                  Index cells) {
  (roughness != nullptr ? gauss_pairs<true> : gauss_pairs<false>)(f, roughness, left, right, cells);
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace aprelax {

void upwind_faces(const double* f, double* faces, Index cells, double speed, Reconstruction kind) {
  APRELAX_DISPATCH(upwind_faces, f, faces, cells, speed, kind);
}

bool two_sided_faces(const double* f, double* left, double* right, Index cells, Reconstruction kind,
                     double* limited, double noise) {
  return APRELAX_DISPATCH(two_sided_faces, f, left, right, cells, kind, limited, noise);
}

bool mp5_sides(const double* f, double* behind, double* ahead, Index cells, double* limited,
               double noise) {
  return APRELAX_DISPATCH(both_mp5, f, ahead - 1, behind, cells, limited, noise, 0);
}

void hancock_step(const double* f, const double* roughness, double courant, double weight,
                  double* offset, double* moved, Index cells) {
  APRELAX_DISPATCH(hancock_step, f, roughness, courant, weight, offset, moved, cells);
}

void fall_back_on_koren(const double* f, const double* limited, double* left, double* right,
                        Index cells) {
  APRELAX_DISPATCH(fall_back_on_koren, f, limited, left, right, cells);
}

void blend_with_minmod(const double* f, const double* roughness, double* faces, Index cells,
                       double speed) {
  APRELAX_DISPATCH(blend_with_minmod, f, roughness, faces, cells, speed);
}

void gauss_points(const double* f, const double* roughness, double* left, double* right,
                  Index cells) {
  APRELAX_DISPATCH(gauss_points, f, roughness, left, right, cells);
}

}  // namespace aprelax
#endif
