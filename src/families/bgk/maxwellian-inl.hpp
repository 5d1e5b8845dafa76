// The discrete Maxwellian (Mieussens 2000) is the M = exp(a + b v + c v^2) whose sums over the
// velocities equal those of f. Here it is a Gaussian times a quadratic factor that makes the sums
// exact. Newton's method moves the Gaussian until that factor is nearly constant. On a good grid
// the continuous Maxwellian passes at once.
//
// Highway includes this header once per instruction set; the guard toggles between them.
#if defined(APRELAX_FAMILIES_BGK_MAXWELLIAN_INL_HPP) == defined(HWY_TARGET_TOGGLE)
#ifdef APRELAX_FAMILIES_BGK_MAXWELLIAN_INL_HPP
#undef APRELAX_FAMILIES_BGK_MAXWELLIAN_INL_HPP
#else
#define APRELAX_FAMILIES_BGK_MAXWELLIAN_INL_HPP
#endif

#include <hwy/contrib/math/math-inl.h>

#include <array>
#include <cmath>

#include "families/bgk/parts-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace aprelax::HWY_NAMESPACE {

/// Finds the discrete Maxwellians of one vector of cells.
class Maxwellians {
 public:
  Maxwellians(const bgk::Kernels& kernels, Rows wanted)
      : grid_(kernels.grid), shape_(kernels.shape.data()) {
    constexpr int kMostRounds = 8;  // A cell that needs more goes to the scalar solver.
    // A factor that is constant to 1e-6 makes the product the exponential of a quadratic to 1e-12.
    constexpr double kSettledSquare = 1e-12;
    constexpr double kLeastVariance = 0.45;  // The recurrence needs dv below 1.5 deviations.
    rho = load(wanted[bgk::kRho]);
    const Pack per_rho = 1.0 / rho;
    u = load(wanted[bgk::kMomentum]) * per_rho;
    Pack energy = neg_mul_add(u, u, 2.0 * load(wanted[bgk::kEnergy]) * per_rho);
    if (grid_.slides) {
      w = if_less(0.0, rho, load(wanted[bgk::kSlidingMomentum]) * per_rho, 0.0);
      energy = neg_mul_add(w, w, energy);
    }
    const double narrowest = grid_.is_half_range ? 0 : kLeastVariance * grid_.dv * grid_.dv;
    Pack centre = u;
    Pack width = energy * (1.0 / grid_.dimensions);
    Pack settled;
    for (int round = 0; round < kMostRounds; ++round) {
      const Pack is_wide = if_less(narrowest, width, 1.0, 0.0);
      const Pack precision = 1.0 / width;
      const Correction needed = correct(
          grid_.is_half_range ? sum_at_nodes(centre, precision) : sum_gaussian(centre, precision),
          energy, width);
      settled = if_less(needed.squared_size, kSettledSquare, is_wide, 0.0);
      if (all_equal(settled, is_wide)) break;
      const Pack next = 1.0 / neg_mul_add(2.0, needed.square, precision);
      const Pack moved = mul_add(next, mul_add(2.0 * needed.square, centre, needed.linear), centre);
      centre = if_less(settled, is_wide, moved, centre);
      width = if_less(settled, is_wide, next, width);
    }
    exists = if_less(0.0, rho, settled, 0.0);
    if (!all_equal(exists, 1.0)) solve_hard_cells(wanted);
  }

  [[nodiscard]] Pack shape(Index k) const { return load(shape_ + k * kLanes); }
  /// M at velocity k is shape(k) times this factor.
  [[nodiscard]] Pack factor(Index k) const {
    const Pack v = grid_.v[k];
    return mul_add(mul_add(quadratic_[2], v, quadratic_[1]), v, quadratic_[0]);
  }

  /// Returns M at velocity k, and leaves it in place of the shape.
  [[nodiscard]] Pack multiply_out(Index k) const {
    const Pack value = shape(k) * factor(k);
    store(value, shape_ + k * kLanes);
    return value;
  }

  Pack rho;
  Pack u;
  Pack w;
  /// A lane is 1 if its cell has a Maxwellian. Otherwise it is 0, and so is M.
  Pack exists;
  /// The second distribution is this times the first.
  Pack transverse;

 private:
  /// The factor is a multiple of 1 + linear v + square v^2 + a small constant.
  struct Correction {
    Pack linear;
    Pack square;
    Pack squared_size;
  };

  /// Gives a Gaussian at equal steps by a recurrence: each ratio is a constant times the last.
  struct Chain {
    Pack value;
    Pack ratio;

    /// Restarts an underflowed chain at `offset` from the peak, once the value there is in range.
    /// Steps are 1.5 deviations at most, so a chain that waits one block misses less than e^-72.
    void restart(const Pack& offset, const Pack& precision, double step) {
      constexpr double kUnderflowed = 1e-290;
      constexpr double kLeastExponent = -650;  // e^-650 = 5e-283 lies above kUnderflowed.
      const Pack exponent = -0.5 * precision * offset * offset;
      const Pack is_due =
          if_less(value, kUnderflowed, if_less(kLeastExponent, exponent, 1.0, 0.0), 0.0);
      if (all_equal(is_due, 0.0)) return;
      value = if_less(0.0, is_due, exp(exponent), value);
      ratio = if_less(0.0, is_due, exp(-step * precision * (offset + step / 2)), ratio);
    }
    Pack next(const Pack& bend) {
      const Pack now = value;
      value = value * ratio;
      ratio = ratio * bend;
      return now;
    }
  };

  static Pack exp(const Pack& x) { return Pack(hn::Exp(Lanes{}, x.lanes)); }

  static void add_pair(const Pack& v, const Pack& right, const Pack& left, PowerSums& sums) {
    const Pack square = v * v;
    const Pack even = right + left;
    const Pack odd = (right - left) * v;
    const Pack second = even * square;
    sums = {sums[0] + even, sums[1] + odd, sums[2] + second, mul_add(odd, square, sums[3]),
            mul_add(second, square, sums[4])};
  }

  /// Stores a multiple of exp(-precision (v - centre)^2 / 2), and sums it times each power of v. It
  /// goes outward from v = 0 in both directions, so that opposite velocities share their products.
  [[nodiscard]] PowerSums sum_gaussian(const Pack& centre, const Pack& precision) const {
    constexpr Index kBlock = 16;
    const Index count = grid_.count;
    const double* velocities = grid_.v.data();
    const double dv = grid_.dv;
    const Pack half_bend = exp(-dv * dv / 2 * precision);
    const Pack bend = half_bend * half_bend;
    // Within 10 deviations of v = 0 nothing overflows, so any height will do for a start.
    constexpr double kNearSquared = 100;
    const Pack is_near = if_less(precision * centre * centre, kNearSquared, 1.0, 0.0);
    const bool all_near = all_equal(is_near, 1.0);
    const Pack tilt = exp(if_less(0.0, is_near, dv / 2 * precision * centre, 0.0));
    const auto chain = [&](const Pack& own) {
      return count % 2 == 0 ? Chain{is_near * own, bend * own * own}
                            : Chain{is_near, half_bend * own * own};
    };
    Chain up = chain(tilt);
    Chain down = chain(1.0 / tilt);
    PowerSums sums;
    for (Index first = count / 2; first < count; first += kBlock) {
      if (!all_near) {
        up.restart(velocities[first] - centre, precision, dv);
        down.restart(velocities[first] + centre, precision, dv);
      }
      for (Index k = first; k < std::min(first + kBlock, count); ++k) {
        const Pack right = up.next(bend);
        const Pack left = down.next(bend);
        store(left, shape_ + (count - 1 - k) * kLanes);
        store(right, shape_ + k * kLanes);
        add_pair(velocities[k], right, left, sums);
      }
    }
    if (count % 2 == 1) sums[0] = sums[0] - shape(count / 2);
    return sums;
  }

  /// Does the same for unequal steps, which have no recurrence.
  [[nodiscard]] PowerSums sum_at_nodes(const Pack& centre, const Pack& precision) const {
    const Pack rate = -0.5 * precision;
    PowerSums sums;
    for (Index k = grid_.count / 2; k < grid_.count; ++k) {
      const Pack v = grid_.v[k];
      const Pack right = exp(rate * (v - centre) * (v - centre));
      const Pack left = exp(rate * (v + centre) * (v + centre));
      store(left, shape_ + (grid_.count - 1 - k) * kLanes);
      store(right, shape_ + k * kLanes);
      add_pair(v, grid_.weights[k] * right, grid_.weights[k] * left, sums);
    }
    return sums;
  }

  /// Finds the factor in the Gaussian's own orthogonal polynomials.
  Correction correct(const PowerSums& sums, const Pack& energy, const Pack& width) {
    auto [per_total, mean, variance, per_variance, skew, norm] = OrthogonalPolynomials(sums);
    const Pack miss = u - mean;
    Pack lack = mul_add(miss, miss - skew, energy - variance);
    if (grid_.has_transverse()) {
      lack = neg_mul_add(2.0, width, lack);
      norm = mul_add(4.0 * width, width, norm);
    }
    const Pack along = miss * per_variance;
    const Pack square = lack / norm;
    const Pack linear = neg_mul_add(square, mul_add(2.0, mean, skew), along);
    const Pack constant =
        mul_add(square, mul_sub(mean, mean + skew, variance), neg_mul_add(along, mean, 1.0));
    const Pack height = rho * per_total;
    quadratic_ = {height * constant, height * linear, height * square};
    transverse = mul_add(2.0 * square * width, width, width);
    return {linear, square, mul_add(square * square, width, along * along) * width};
  }

  HWY_NOINLINE static void solve_lanes(const bgk::VelocityGrid& grid, Rows wanted, double* shape,
                                       double* found, double* temperatures) {
    for (Index lane = 0; lane < kLanes; ++lane) {
      if (found[lane] > 0) continue;
      for (Index k = 0; k < grid.count; ++k) shape[k * kLanes + lane] = 0;
      const auto solved =
          bgk::solve_maxwellian(grid, grid.state_of(wanted, lane), {shape + lane, kLanes});
      found[lane] = solved ? 1 : 0;
      temperatures[lane] = solved.value_or(0);
    }
  }

  void solve_hard_cells(Rows wanted) {
    quadratic_ = {if_less(0.0, exists, quadratic_[0], 1.0),
                  if_less(0.0, exists, quadratic_[1], 0.0),
                  if_less(0.0, exists, quadratic_[2], 0.0)};
    std::array<double, kLanes> found{};
    std::array<double, kLanes> temperatures{};
    store(exists, found.data());
    store(transverse, temperatures.data());
    solve_lanes(grid_, wanted, shape_, found.data(), temperatures.data());
    exists = load(found.data());
    transverse = load(temperatures.data());
  }

  const bgk::VelocityGrid& grid_;
  double* shape_;
  std::array<Pack, 3> quadratic_;
};

}  // namespace aprelax::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
