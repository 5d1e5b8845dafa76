// Shakhov's model (Shakhov 1968) relaxes toward S = M (1 + (1 - Pr) c.q (c^2 / T - 5) / (5 p T)),
// where c is the velocity relative to the gas, and q the heat flux. So q decays at the rate Pr nu,
// and the stress still at nu. Here the polynomials in c_x are those that are orthogonal under the
// discrete M, so on any grid S has the fields of M exactly.
//
// Backward Euler takes the q of the result. With the share s, that is q (1 - s) / (1 - s + s Pr).
//
// Highway includes this header once per instruction set; the guard toggles between them.
#if defined(APRELAX_FAMILIES_BGK_SHAKHOV_INL_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef APRELAX_FAMILIES_BGK_SHAKHOV_INL_HPP
#undef APRELAX_FAMILIES_BGK_SHAKHOV_INL_HPP
#else
#define APRELAX_FAMILIES_BGK_SHAKHOV_INL_HPP
#endif

#include "families/bgk/maxwellian-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

/// Gives the target of one vector of cells, in the frame that slides with the gas. A gas that
/// slides with only three parts has the Maxwellian for its target.
template <std::size_t kParts>
class Target {
 public:
  static constexpr bool kIsShakhov = kParts == 2 || kParts == bgk::kMostParts;

  Target(const bgk::Kernels& kernels, const Maxwellians& found, Rows f, const Pack& share,
         double kick)
      : grid_(kernels.grid), found_(found), u_(if_less(0.0, found.exists, found.u, 0.0)) {
    if constexpr (kIsShakhov)
      fit(grid_.is_half_range ? measure<true>(f) : measure<false>(f), kernels.prandtl, share, kick);
  }

  Parts<kParts> operator()(Index k) const {
    const Pack m = kIsShakhov ? found_.shape(k) : found_.shape(k) * found_.factor(k);
    const Pack across = m * found_.transverse;
    Parts<kParts> parts{m, across};
    if constexpr (kIsShakhov) {
      const Pack c = grid_.v[k] - u_;
      const Pack factor =
          mul_add(mul_add(mul_add(cubic_[3], c, cubic_[2]), c, cubic_[1]), c, cubic_[0]);
      parts[bgk::kMass] = m * factor;
      parts[bgk::kAcross] = across * mul_add(tilt_, c, factor);
      if constexpr (kParts == bgk::kMostParts) {
        const Pack bend = mul_sub(c, c, variance_);
        parts[bgk::kAlong] = along_ * m * bend;
        parts[bgk::kAlongSquared] = parts[bgk::kAcross];
        parts[bgk::kAlongEnergy] = 2.0 * along_ * across * mul_add(2.0, found_.transverse, bend);
      }
    }
    return parts;
  }

 private:
  struct Moments {
    /// These are the sums of M c^n, of which the first two are known.
    std::array<Pack, 7> powers;
    /// These are twice the two heat fluxes of f, and its stresses xy and yy.
    Pack heat;
    Pack heat_along;
    Pack shear;
    Pack pressure_along;
  };

  template <bool kHasWeights>
  [[nodiscard]] Moments measure(Rows f) const {
    Moments sums;
    auto& powers = sums.powers;
    for (Index k = 0; k < grid_.count; ++k) {
      const Parts<kParts> own = shifted(load_parts<kParts>(f, k, grid_.count), -found_.w);
      const Pack weight = grid_.weights[k];
      const Pack c = grid_.v[k] - u_;
      const Pack square = c * c;
      const Pack lever = kHasWeights ? weight * c : c;
      const Pack second = found_.multiply_out(k) * (kHasWeights ? lever * c : square);
      const Pack fourth = second * square;
      powers[2] = powers[2] + second;
      powers[3] = mul_add(second, c, powers[3]);
      powers[4] = powers[4] + fourth;
      powers[5] = mul_add(fourth, c, powers[5]);
      powers[6] = mul_add(fourth, square, powers[6]);
      sums.heat =
          mul_add(lever, mul_add(square, own[bgk::kMass], own[bgk::kAcross] + own[bgk::kAcross]),
                  sums.heat);
      if constexpr (kParts == bgk::kMostParts) {
        const Pack carried = mul_add(square, own[bgk::kAlong], 2.0 * own[bgk::kAlongEnergy]);
        sums.heat_along = mul_add(weight, carried, sums.heat_along);
        sums.shear = mul_add(lever, own[bgk::kAlong], sums.shear);
        sums.pressure_along = mul_add(weight, own[bgk::kAlongSquared], sums.pressure_along);
      }
    }
    return sums;
  }

  void fit(const Moments& sums, double prandtl, const Pack& share, double kick) {
    const auto& powers = sums.powers;
    const OrthogonalPolynomials basis({found_.rho, 0.0, powers[2], powers[3], powers[4]});
    const auto mean = [&](const Pack& sum) { return sum * basis.per_total; };
    const Pack third = mean(powers[3]);
    const Pack fourth = mean(powers[4]);
    const Pack across = found_.transverse;
    // The cubic is c^3 - third - linear c - square (c^2 - skew c - variance).
    const Pack linear = fourth * basis.per_variance;
    const Pack overlap = mean(powers[5]) - basis.skew * fourth - basis.variance * third;
    const Pack square = overlap / basis.norm;
    const Pack norm = mean(powers[6]) - third * third - linear * fourth - square * overlap;

    // The force turns the stresses of the result into heat fluxes. M has its own on a poor grid.
    const Pack keep = 1.0 - share;
    const Pack heat = mul_add(2.0 * kick * keep, mean(sums.shear), mean(sums.heat) - third);
    const Pack pressure = mul_add(keep, mean(sums.pressure_along), share * across);
    const Pack heat_along =
        mul_add(kick, mul_add(2.0, across + pressure, basis.variance), mean(sums.heat_along));
    const Pack kept = (1 - prandtl) * keep / mul_add(prandtl, share, keep);
    const Pack size = kept * heat / mul_add(4.0 * across * across, basis.variance, norm);
    const Pack size_along =
        kept * heat_along /
        mul_add(8.0 * across, across, neg_mul_add(basis.variance, basis.variance, fourth));

    const Pack is_sound = found_.exists * basis.is_sound();
    const auto if_sound = [&](const Pack& value) { return if_less(0.0, is_sound, value, 0.0); };
    cubic_ = {1.0 + if_sound(size * mul_sub(square, basis.variance, third)),
              if_sound(size * mul_sub(square, basis.skew, linear)), if_sound(-size * square),
              if_sound(size)};
    tilt_ = 2.0 * across * cubic_[3];
    along_ = if_sound(size_along);
    variance_ = if_sound(basis.variance);
  }

  const bgk::VelocityGrid& grid_;
  const Maxwellians& found_;
  Pack u_;
  /// S / M is this polynomial in c for the first part, and `tilt_` c more for the second.
  std::array<Pack, 4> cubic_;
  Pack tilt_;
  Pack along_;
  Pack variance_;
};

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
