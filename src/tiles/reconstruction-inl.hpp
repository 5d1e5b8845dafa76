// These limited reconstructions give the rise from a cell average to a face. With the differences
// b behind the cell and a ahead of it, and bb and aa beyond those:
//   minmod (Roe 1986):             minmod(b, a) / 2
//   Koren's limiter (Koren 1993):  minmod(b, a, b / 6 + a / 3)
//   MP5 (Suresh and Huynh 1997):   (-2 bb + 11 b + 24 a - 3 aa) / 60, within monotonicity bounds
//
// Highway includes this header once per instruction set; the guard toggles between them.
#if defined(APRELAX_TILES_RECONSTRUCTION_INL_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef APRELAX_TILES_RECONSTRUCTION_INL_HPP
#undef APRELAX_TILES_RECONSTRUCTION_INL_HPP
#else
#define APRELAX_TILES_RECONSTRUCTION_INL_HPP
#endif

#include "support/pack-inl.hpp"
#include "tiles/reconstruction.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

/// Holds a cell's differences to either side, with the sign of the first taken out of both.
/// Operations on bits then do half the work of a minmod, and leave the scarcer units free.
struct Slopes {
  Pack sign;
  Pack behind;
  Pack ahead;

  Slopes(const Pack& back, const Pack& front)
      : sign(hn::And(back.lanes, hn::SignBit(Lanes{}))),
        behind(signed_as(back)),
        ahead(signed_as(front)) {}

  [[nodiscard]] Pack signed_as(const Pack& x) const { return Pack(hn::Xor(x.lanes, sign.lanes)); }
  /// Returns the minmod of the two differences and of a mean of them.
  [[nodiscard]] Pack limit(const Pack& mean) const {
    return signed_as(max(min(min(behind, ahead), mean), 0.0));
  }
  /// These give the rise from the centre to the face ahead, and from the face behind to the centre.
  [[nodiscard]] Pack koren_ahead() const {
    return limit(mul_add(1.0 / 3, ahead, 1.0 / 6 * behind));
  }
  [[nodiscard]] Pack koren_behind() const {
    return limit(mul_add(1.0 / 3, behind, 1.0 / 6 * ahead));
  }
  /// Returns half the monotonised central slope.
  [[nodiscard]] Pack half_central() const { return limit(0.25 * (behind + ahead)); }
};

/// Returns true only if x lies between 0 and y, and also between 0 and z, in every lane.
inline bool all_short_of(const Pack& x, const Pack& y, const Pack& z) {
  const hn::RebindToSigned<Lanes> integers;
  const auto signs = hn::Or(hn::Xor((y - x).lanes, x.lanes), hn::Xor((z - x).lanes, x.lanes));
  return hn::AllFalse(integers, hn::Lt(hn::BitCast(integers, signs), hn::Zero(integers)));
}

/// Returns the rise from a cell's centre to the face ahead, from four differences in a row. Where
/// the bounds may have cut it, `on_cut` is told by how much.
template <class OnCut>
Pack mp5_rise(const Pack& far_behind, const Pack& behind, const Pack& ahead, const Pack& far_ahead,
              const OnCut& on_cut) {
  const Pack fifth_order =
      mul_add(24.0 / 60, ahead,
              mul_add(11.0 / 60, behind, neg_mul_add(3.0 / 60, far_ahead, -2.0 / 60 * far_behind)));
  // The bounds below always take in 0 and minmod(ahead, steepest), so most vectors are done here.
  const Pack steepest = behind + behind;
  if (HWY_LIKELY(all_short_of(fifth_order, ahead, steepest))) return fifth_order;

  const Pack curvature = ahead - behind;
  const auto at_face = [&](const Pack& other) {
    const Slopes both(curvature, other);
    return both.limit(
        min(mul_sub(4.0, both.behind, both.ahead), mul_sub(4.0, both.ahead, both.behind)));
  };
  const Pack median = 0.5 * (ahead - at_face(far_ahead - ahead));
  const Pack curved = mul_add(4.0 / 3, at_face(behind - far_behind), 0.5 * behind);
  const Pack low = min(max(min(ahead, median), min(steepest, curved)), 0.0);
  const Pack high = max(min(max(ahead, median), max(steepest, curved)), 0.0);
  const Pack bounded = max(low, min(fifth_order, high));
  const Pack cut = abs(bounded - fifth_order);
  on_cut(cut);
  return if_less(0.0, cut, bounded, fifth_order);
}

/// Returns the value at the face of cell f[0] that lies towards f[kWay].
template <Reconstruction kKind, int kWay>
Pack face_value(const double* f, const Pack& centre) {
  if constexpr (kKind == Reconstruction::constant) {
    return centre + 0.0;
  } else {
    const Pack before = load_once(f - kWay);
    const Pack after = load_once(f + kWay);
    const Pack behind = centre - before;
    const Pack ahead = after - centre;
    if constexpr (kKind == Reconstruction::minmod) {
      return centre + 0.5 * minmod(behind, ahead);
    } else if constexpr (kKind == Reconstruction::koren) {
      return centre + Slopes(behind, ahead).koren_ahead();
    } else {
      return centre + mp5_rise(before - load(f - Index{2} * kWay), behind, ahead,
                               load(f + Index{2} * kWay) - after, [](const Pack& /*cut*/) {});
    }
  }
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
