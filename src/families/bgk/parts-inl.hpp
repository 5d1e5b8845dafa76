// These types hold what one vector of cells has at one velocity, and the moments of a part.
//
// Highway includes this header once per instruction set; the guard toggles between them.
#if defined(APRELAX_FAMILIES_BGK_PARTS_INL_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef APRELAX_FAMILIES_BGK_PARTS_INL_HPP
#undef APRELAX_FAMILIES_BGK_PARTS_INL_HPP
#else
#define APRELAX_FAMILIES_BGK_PARTS_INL_HPP
#endif

#include <array>

#include "families/bgk/kernels.hpp"
#include "support/pack-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

using bgk::shifted;

template <std::size_t kParts>
using Parts = std::array<Pack, kParts>;

/// Returns the parts at velocity k, of so many.
template <std::size_t kParts>
Parts<kParts> load_parts(Rows f, Index k, Index count) {
  Parts<kParts> parts;
  APRELAX_UNROLL
  for (Index n = 0; n < Index{kParts}; ++n) parts[n] = load_once(f[n * count + k]);
  return parts;
}

/// Sets the sign bit of `signs` unless some f >= 0 over all three velocities has these parts. By
/// Cauchy and Schwarz, the third is bounded by the first two. Bits leave the scarcer units free.
template <std::size_t kParts>
Pack with_signs_of(const Parts<kParts>& parts, const Pack& signs) {
  const auto either = [](const Pack& x, const Pack& y) { return Pack(hn::Or(x.lanes, y.lanes)); };
  Pack own = either(parts[bgk::kMass], parts[bgk::kAcross]);
  if constexpr (kParts > bgk::kAlong) {
    const Pack room = mul_sub(2.0 * parts[bgk::kMass], parts[bgk::kAcross],
                              parts[bgk::kAlong] * parts[bgk::kAlong]);
    own = either(own, room);
  }
  return either(own, signs);
}

/// Holds the sums of some weights times each power of the velocity, up to the fourth.
using PowerSums = std::array<Pack, 5>;

/// Under those weights, 1, y = v - mean and y^2 - skew y - variance are orthogonal. The last has
/// the mean square `norm`.
struct OrthogonalPolynomials {
  explicit OrthogonalPolynomials(const PowerSums& sums)
      : per_total(1.0 / sums[0]),
        mean(sums[1] * per_total),
        variance(neg_mul_add(mean, mean, sums[2] * per_total)),
        per_variance(1.0 / variance) {
    const Pack third = neg_mul_add(mean, mul_add(mean, mean, 3.0 * variance), sums[3] * per_total);
    const Pack lower = mul_add(mean, mul_add(mean, mean, 6.0 * variance), 4.0 * third);
    const Pack fourth = neg_mul_add(mean, lower, sums[4] * per_total);
    skew = third * per_variance;
    norm = neg_mul_add(skew, third, neg_mul_add(variance, variance, fourth));
  }

  /// Returns 1 unless the weights lie on two velocities or so, where the quadratic is mere
  /// rounding. A Gaussian's norm is twice its variance squared.
  [[nodiscard]] Pack is_sound() const {
    constexpr double kLeastNorm = 1e-3;
    const Pack square = mul_add(mean, mean, variance);
    return if_less(kLeastNorm * square * square, norm, if_less(0.0, variance, 1.0, 0.0), 0.0);
  }

  Pack per_total;
  Pack mean;
  Pack variance;
  Pack per_variance;
  Pack skew;
  Pack norm;
};

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
