// Shakhov's target is negative in a tail, and a scheme of high order may undershoot there. Such
// values are raised to 0. What that adds to the fields is taken from the first part, by a factor
// that is quadratic in v. So f changes only by the size of its negative values.
//
// Highway includes this header once per instruction set; the guard toggles between them.
#if defined(APRELAX_FAMILIES_BGK_CLIPPING_INL_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef APRELAX_FAMILIES_BGK_CLIPPING_INL_HPP
#undef APRELAX_FAMILIES_BGK_CLIPPING_INL_HPP
#else
#define APRELAX_FAMILIES_BGK_CLIPPING_INL_HPP
#endif

#include "families/bgk/parts-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

/// Clips one vector of cells, whose values are `base` + `out`, by changing `out`.
template <std::size_t kParts>
class Clipping {
 public:
  Clipping(const bgk::VelocityGrid& grid, Rows sums, Rows base, Rows out)
      : grid_(grid), base_(base), out_(out), u_(load(sums[bgk::kMomentum]) / load(sums[bgk::kRho])) {
    if constexpr (kSlides) w_ = load(sums[bgk::kSlidingMomentum]) / load(sums[bgk::kRho]);
  }

  /// Treats the lanes in which `least` is negative, and returns one that is so only where it fails.
  [[nodiscard]] Pack run(Pack least) const {
    constexpr int kMostRounds = 4;  // Restoring the fields can make new negative values.
    Pack failed;
    for (int round = 0; round < kMostRounds && !all_equal(min(least, 0.0), 0.0); ++round) {
      const Excess excess = measure();
      const OrthogonalPolynomials basis(excess.clipped);
      // Where the negative values outweigh the gas, the fields would be lost to rounding.
      const Pack is_sound = if_less(2.0 * excess.added[0], excess.clipped[0], basis.is_sound(), 0.0);
      failed = if_less(0.0, is_sound, failed, min(least, failed));
      least = restore(excess, basis, if_less(0.0, is_sound, least, 0.0));
    }
    return min(least, failed);
  }

 private:
  static constexpr bool kSlides = kParts > bgk::kAlong;

  struct Excess {
    /// These are the sums of the clipped first part, in powers of c = v - u.
    PowerSums clipped;
    /// Clipping adds these to the sums of 1, c_x and |c|^2, and `along` to that of c_y.
    std::array<Pack, 3> added;
    Pack along;
  };

  /// Returns the parts at velocity k, in the frame that slides with the gas.
  [[nodiscard]] Parts<kParts> values(Index k) const {
    Parts<kParts> parts = load_parts<kParts>(out_, k, grid_.count);
    APRELAX_UNROLL
    for (Index n = 0; n < Index{kParts}; ++n)
      parts[n] = parts[n] + load(base_[n * grid_.count + k]);
    return shifted(parts, -w_);
  }

  static Parts<kParts> clipped(Parts<kParts> parts) {
    parts[bgk::kMass] = max(parts[bgk::kMass], 0.0);
    if constexpr (kParts > bgk::kAcross) parts[bgk::kAcross] = max(parts[bgk::kAcross], 0.0);
    if constexpr (kSlides) {
      const Pack most = sqrt(2.0 * parts[bgk::kMass] * parts[bgk::kAcross]);
      parts[bgk::kAlong] = max(min(parts[bgk::kAlong], most), -most);
    }
    return parts;
  }

  [[nodiscard]] Excess measure() const {
    Excess sums;
    auto& [powers, added, along] = sums;
    for (Index k = 0; k < grid_.count; ++k) {
      const Parts<kParts> before = values(k);
      const Parts<kParts> after = clipped(before);
      const Pack weight = grid_.weights[k];
      const Pack c = grid_.v[k] - u_;
      const Pack square = c * c;
      const Pack mass = weight * after[bgk::kMass];
      const Pack second = mass * square;
      powers = {powers[0] + mass, mul_add(mass, c, powers[1]), powers[2] + second,
                mul_add(second, c, powers[3]), mul_add(second, square, powers[4])};
      const Pack rise = after[bgk::kMass] - before[bgk::kMass];
      Pack energy = rise * square;
      if constexpr (kParts > bgk::kAcross)
        energy = mul_add(2.0, after[bgk::kAcross] - before[bgk::kAcross], energy);
      added = {mul_add(weight, rise, added[0]), mul_add(weight, rise * c, added[1]),
               mul_add(weight, energy, added[2])};
      if constexpr (kSlides) along = mul_add(weight, after[bgk::kAlong] - before[bgk::kAlong], along);
    }
    return sums;
  }

  /// Changes the lanes in which `due` is negative, and returns the least of their new values.
  [[nodiscard]] Pack restore(const Excess& excess, const OrthogonalPolynomials& basis,
                             const Pack& due) const {
    const Pack evenly = excess.added[0] * basis.per_total;
    const Pack first = mul_sub(excess.added[1], basis.per_total, evenly * basis.mean);
    const Pack second = mul_sub(excess.added[2], basis.per_total,
                                basis.mean * mul_add(evenly, basis.mean, 2.0 * first));
    const Pack square = (second - basis.skew * first - basis.variance * evenly) / basis.norm;
    const Pack linear = mul_sub(first, basis.per_variance, square * basis.skew);
    const Pack constant = neg_mul_add(square, basis.variance, evenly);
    const Pack centre = u_ + basis.mean;
    const Pack drift = excess.along * basis.per_total;
    Pack least;
    for (Index k = 0; k < grid_.count; ++k) {
      Parts<kParts> parts = clipped(values(k));
      const Pack y = grid_.v[k] - centre;
      const Pack mass = parts[bgk::kMass];
      parts[bgk::kMass] = neg_mul_add(mass, mul_add(mul_add(square, y, linear), y, constant), mass);
      if constexpr (kSlides) parts[bgk::kAlong] = neg_mul_add(drift, mass, parts[bgk::kAlong]);
      least = min(parts[bgk::kMass], least);
      parts = shifted(parts, w_);
      APRELAX_UNROLL
      for (Index n = 0; n < Index{kParts}; ++n) {
        const Index row = n * grid_.count + k;
        store(if_less(due, 0.0, parts[n] - load(base_[row]), load(out_[row])), out_[row]);
      }
    }
    return if_less(due, 0.0, least, 0.0);
  }

  const bgk::VelocityGrid& grid_;
  Rows base_;
  Rows out_;
  Pack u_;
  Pack w_;
};

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
