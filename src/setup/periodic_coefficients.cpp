#include <cmath>

#include "setup/stages.hpp"

namespace aprelax {

void check_periodic_coefficients(Setup& setup) {
  // The coefficients are compared at these shares of the domain from each end.
  constexpr double kNear = 1e-9;
  constexpr double kFar = 1e-4;
  // A jump counts if it is this many times the change between those two points.
  constexpr double kLeastJump = 100;
  // It must also pass this share of the coefficient's range, which the tails of a bump do not.
  constexpr double kLeastShare = 1e-3;
  constexpr Index kRangePoints = 256;

  if (!setup.problem.boundaries.periodic() || !setup.coefficients || !setup.model->has_products())
    return;
  std::vector<double> x{kNear, kFar, 1 - kFar, 1 - kNear};
  for (Index n = 0; n < kRangePoints; ++n)
    x.push_back((static_cast<double>(n) + 0.5) / kRangePoints);
  for (double& place : x) place = std::lerp(setup.grid().left, setup.grid().right, place);
  const RowBuffer values(setup.model->coefficients.count(), std::ssize(x));
  setup.coefficients->point_values(x, values.rows());
  for (Index k = 0; k < values.row_count(); ++k) {
    const double* at = values[k];
    Extrema range;
    range.include(at, values.cells());
    // One that is constant at both ends has its step there on purpose.
    const double change = std::abs(at[1] - at[0]) + std::abs(at[3] - at[2]);
    if (change == 0 || std::abs(at[3] - at[0]) <=
                           std::max(kLeastJump * change, kLeastShare * (range.max - range.min)))
      continue;
    setup.derived.warnings.push_back(
        concat("the domain is periodic, but a part of the equations goes from ",
               rounded_text(at[3], 4), " at its right end to ", rounded_text(at[0], 4),
               " at its left, and dx takes that as a step; give -bc, or type a uniform slope as a "
               "number without dx"));
    return;
  }
}

}  // namespace aprelax
