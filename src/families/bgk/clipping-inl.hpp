// A scheme of high order may undershoot in a tail. Such values are raised to 0. What that adds to
// the fields is taken from the first part, by a factor that is quadratic in v. So f changes only by
// the size of its negative values.
//
// With Shakhov's model negative values belong to the solution. Unless the gas is thin, they are
// raised only as far as the next upwind step needs, which keeps rho and T positive if three sets of
// particles lie in the cone: those that leave to the right, those that leave to the left, and those
// that stay.
//
// Highway includes this header once per instruction set; the guard toggles between them.
#if defined(APRELAX_FAMILIES_BGK_CLIPPING_INL_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef APRELAX_FAMILIES_BGK_CLIPPING_INL_HPP
#undef APRELAX_FAMILIES_BGK_CLIPPING_INL_HPP
#else
#define APRELAX_FAMILIES_BGK_CLIPPING_INL_HPP
#endif

#include "families/bgk/cone-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

/// Clips one vector of cells, whose values are `base` + `out`, by changing `out`.
template <std::size_t kParts>
class Clipping {
 public:
  Clipping(const bgk::VelocityGrid& grid, Rows sums, Rows base, Rows out)
      : grid_(grid),
        base_(base),
        out_(out),
        u_(load(sums[bgk::kMomentum]) / load(sums[bgk::kRho])) {
    if constexpr (kSlides) w_ = load(sums[bgk::kSlidingMomentum]) / load(sums[bgk::kRho]);
    total_.mass = load(sums[bgk::kRho]);
    total_.energy =
        neg_mul_add(0.5 * total_.mass, mul_add(u_, u_, w_ * w_), load(sums[bgk::kEnergy]));
  }

  /// Leaves as much of the negative values as is safe, where the sum of f is above `least_mass`.
  /// Returns a negative number in the lanes that still need `run`.
  [[nodiscard]] Pack tolerate(const Pack& least, double least_mass) const {
    const Pack thin = if_less(least_mass, total_.mass, 0.0, least);
    const Pack due = if_less(least, thin, danger(), 0.0);
    if (all_equal(due, 0.0)) return thin;
    static_cast<void>(take_round(due, safe_share()));
    return if_less(due, 0.0, danger(), thin);
  }

  /// Treats the lanes in which `least` is negative, and returns one that is so only where it fails.
  [[nodiscard]] Pack run(Pack least) const {
    constexpr int kMostRounds = 4;  // Restoring the fields can make new negative values.
    for (int round = 0; round < kMostRounds && !all_equal(min(least, 0.0), 0.0); ++round)
      least = take_round(least, 0.0);
    return least;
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

  /// Keeps that share of the negative values in the lanes where `due` is negative. Returns the
  /// least new value there, or `due` itself where nothing can be done.
  [[nodiscard]] Pack take_round(const Pack& due, const Pack& kept) const {
    const Excess excess = measure(kept);
    const OrthogonalPolynomials basis(excess.clipped);
    // Where the negative values outweigh the gas, the fields would be lost to rounding.
    const Pack is_sound = if_less(2.0 * excess.added[0], excess.clipped[0], basis.is_sound(), 0.0);
    const Pack least = restore(excess, basis, if_less(0.0, is_sound, due, 0.0), kept);
    return if_less(0.0, is_sound, least, due);
  }

  /// Returns the amounts of `part(k)` that a step of CFL number 1 takes to the left and the right,
  /// and then the rest of the `total`.
  [[nodiscard]] std::array<Amounts, 3> sets_of(const auto& part, const Amounts& total) const {
    std::array<Amounts, 2> sides;
    for (Index k = grid_.count / 2; k < grid_.count; ++k) {
      const Pack weight = grid_.weights[k] * grid_.v[k];
      sides[0] = sides[0].plus(weight, amounts_of(part(grid_.count - 1 - k), -grid_.v[k] - u_));
      sides[1] = sides[1].plus(weight, amounts_of(part(k), grid_.v[k] - u_));
    }
    return {sides[0], sides[1], total.plus(-1 / grid_.v.back(), sides[0].plus(1.0, sides[1]))};
  }

  /// Returns -1 where one of the three sets is outside the cone, and else 0.
  [[nodiscard]] Pack danger() const {
    Pack least;
    for (const Amounts& set : sets_of([this](Index k) { return values(k); }, total_))
      least = min(set.least_condition(), least);
    return if_less(least, 0.0, -1.0, 0.0);
  }

  /// Returns the share of the negative values that each of the sets can bear.
  [[nodiscard]] Pack safe_share() const {
    // The rest of the room is for restoring the fields.
    constexpr double kUsedRoom = 7.0 / 8;
    const auto sound = [this](Index k) { return clipped(values(k)); };
    Amounts all_sound;
    for (Index k = 0; k < grid_.count; ++k)
      all_sound = all_sound.plus(grid_.weights[k], amounts_of(sound(k), grid_.v[k] - u_));
    const auto bases = sets_of(sound, all_sound);
    const auto sets = sets_of([this](Index k) { return values(k); }, total_);
    Pack share = 1.0;
    for (std::size_t n = 0; n < sets.size(); ++n)
      share = min(share_in_cone(bases[n].times(kUsedRoom), sets[n].plus(-1.0, bases[n])), share);
    return share;
  }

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

  static Parts<kParts> clipped(const Parts<kParts>& parts, const Pack& kept) {
    Parts<kParts> result = clipped(parts);
    APRELAX_UNROLL
    for (std::size_t n = 0; n < kParts; ++n)
      result[n] = mul_add(kept, parts[n] - result[n], result[n]);
    return result;
  }

  [[nodiscard]] Excess measure(const Pack& kept) const {
    Excess sums;
    auto& [powers, added, along] = sums;
    for (Index k = 0; k < grid_.count; ++k) {
      const Parts<kParts> before = values(k);
      const Parts<kParts> after = clipped(before, kept);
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
      if constexpr (kSlides)
        along = mul_add(weight, after[bgk::kAlong] - before[bgk::kAlong], along);
    }
    return sums;
  }

  /// Changes the lanes in which `due` is negative, and returns the least of their new values.
  [[nodiscard]] Pack restore(const Excess& excess, const OrthogonalPolynomials& basis,
                             const Pack& due, const Pack& kept) const {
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
      Parts<kParts> parts = clipped(values(k), kept);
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
  /// These are the cell's own, in the frame of the gas.
  Amounts total_;
};

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
