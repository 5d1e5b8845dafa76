#include "families/bgk/typed_sums.hpp"

#include <algorithm>
#include <cmath>

#include "families/bgk/grid_needs.hpp"
#include "profiles/quadrature.hpp"
#include "setup/bounds.hpp"

namespace aprelax::bgk {
namespace {

constexpr double kLargestSilentSum = 1e-3;

/// Returns the largest relative error of the mass or the energy. It is infinite where the grid
/// finds no gas.
Peak sum_error(const TypedDistributionPtr& f, States exact, const VelocityGrid& grid) {
  const RowBuffer sums(3, exact.count);
  typed_moments(f, grid)->point_values({exact.x, static_cast<std::size_t>(exact.count)},
                                       sums.rows());
  Peak error;
  for (Index c = 0; c < exact.count; ++c) {
    for (const Field k : {kRho, kEnergy}) {
      const double own = sums[kRho][c] > 0 ? std::abs(sums[k][c] / exact[k][c] - 1) : HUGE_VAL;
      if (own > error.value) error = {own, c};
    }
  }
  return error;
}

}  // namespace

ProfilePtr typed_moments(const TypedDistributionPtr& f, const VelocityGrid& grid) {
  constexpr double kMomentPrecision = 1e-13;  // A sum over the velocities adds up their roundings.
  const auto sums = [=](std::span<const double> x, Rows out) {
    const Index count = std::ssize(x);
    const RowBuffer row(1, count);
    for (Index n = 0; n < 3; ++n) std::fill_n(out[n], count, 0.0);
    for (Index k = 0; k < grid.count; ++k) {
      const double v = grid.v[k];
      const double weight = grid.dv * grid.weights[k];
      f->values({&v, 1}, x, row.rows());
      const std::array weights{weight, weight * v, weight * v * v / 2};
      for (Index n = 0; n < 3; ++n) {
        for (Index c = 0; c < count; ++c) out[n][c] += weights.at(n) * row[0][c];
      }
    }
  };
  return point_profile(3, sums, kMomentPrecision);
}

double best_vmax(const TypedDistributionPtr& f, States exact, const GridKind& kind, Extrema range) {
  constexpr double kNarrowing = 0.85;
  std::pair best(HUGE_VAL, range.max);
  for (double vmax = range.max; vmax >= range.min; vmax = rounded(kNarrowing * vmax, 3))
    best = std::min(best, {sum_error(f, exact, {kind, vmax}).value, vmax});
  return best.second;
}

std::string check_typed_sums(const TypedDistributionPtr& f, States exact, const VelocityGrid& grid,
                             GridNeeds needs) {
  const Peak error = sum_error(f, exact, grid);
  if (std::isinf(error.value)) {
    refuse("-initial_f is 0 at all ", grid.count, " velocities at x = ", exact.x[error.cell],
           "; raise -bgk_velocities, or see -bgk_vmax");
  }
  const std::string fault =
      error.value < kLargestSilentSum
          ? grid_fault(grid, needs)
          : concat(
                "the velocity grid is too coarse or too narrow for -initial_f: its sums of "
                "mass or energy are off by ",
                rounded_text(100 * error.value, 2), "% at x = ", exact.x[error.cell]);
  if (fault.empty()) return "";
  // The advice is tried, with twice the velocities each time.
  const double vmax = std::max(rounded(kAdviceRoom * needs[kReach], 3), grid.vmax);
  GridKind finer = static_cast<const GridKind&>(grid);
  while (finer.count < kMostVelocities &&
         !(sum_error(f, exact, {finer, vmax}).value < kLargestSilentSum))
    finer.count = std::min(2 * finer.count, kMostVelocities);
  needs[kFineness] = std::max(
      needs[kFineness], static_cast<double>(finer.count) / velocities_for(grid, kAdviceRoom, vmax));
  return concat(fault, "; ", grid_advice(grid, needs));
}

}  // namespace aprelax::bgk
