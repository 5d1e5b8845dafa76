// Some particles have a given mass, energy and momentum only if the first two are not negative, and
// |momentum|^2 <= 2 mass energy. Such amounts form a convex cone, inside which rho and T are
// positive.
//
// Highway includes this header once per instruction set; the guard toggles between them.
#if defined(APRELAX_FAMILIES_BGK_CONE_INL_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef APRELAX_FAMILIES_BGK_CONE_INL_HPP
#undef APRELAX_FAMILIES_BGK_CONE_INL_HPP
#else
#define APRELAX_FAMILIES_BGK_CONE_INL_HPP
#endif

#include "families/bgk/parts-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

struct Amounts {
  Pack mass;
  Pack energy;
  Pack momentum;
  Pack along;

  /// Returns these and a share of the others.
  [[nodiscard]] Amounts plus(const Pack& share, const Amounts& others) const {
    return {mul_add(share, others.mass, mass), mul_add(share, others.energy, energy),
            mul_add(share, others.momentum, momentum), mul_add(share, others.along, along)};
  }
  [[nodiscard]] Amounts times(const Pack& factor) const {
    return {factor * mass, factor * energy, factor * momentum, factor * along};
  }
  [[nodiscard]] Pack squared_momentum() const { return mul_add(momentum, momentum, along * along); }
  /// It is negative outside the cone.
  [[nodiscard]] Pack least_condition() const {
    return min(min(mass, energy), mul_sub(2.0 * mass, energy, squared_momentum()));
  }
};

/// Returns the amounts of these parts, whose particles have the velocity c in x.
template <std::size_t kParts>
Amounts amounts_of(const Parts<kParts>& parts, const Pack& c) {
  const Pack momentum = c * parts[bgk::kMass];
  Amounts amounts{parts[bgk::kMass], mul_add(0.5 * c, momentum, parts[bgk::kAcross]), momentum, {}};
  if constexpr (kParts > bgk::kAlong) amounts.along = parts[bgk::kAlong];
  return amounts;
}

/// Returns a share of the change, up to 1, with which the base stays in the cone.
inline Pack share_in_cone(const Amounts& base, const Amounts& change) {
  const Amounts end = base.plus(1.0, change);
  const Pack least = end.least_condition();
  if (all_equal(min(least, 0.0), 0.0)) return 1.0;
  // A concave function lies above its chord, so it is not negative up to the chord's zero.
  const auto to_zero = [](const Pack& from, const Pack& to) {
    return if_less(to, 0.0, max(from, 0.0) / (max(from, 0.0) - to), 1.0);
  };
  const auto margin = [](const Amounts& at) {
    return sqrt(max(2.0 * at.mass * at.energy, 0.0)) - sqrt(at.squared_momentum());
  };
  const Pack first = min(to_zero(base.mass, end.mass), to_zero(base.energy, end.energy));
  return if_less(least, 0.0, first * to_zero(margin(base), margin(base.plus(first, change))), 1.0);
}

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
