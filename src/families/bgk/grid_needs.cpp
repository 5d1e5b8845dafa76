// The error of the midpoint rule on a Gaussian (Trefethen and Weideman 2014). Cutting a Maxwellian
// off k deviations from its centre, and sampling it at 2 pi / k deviations, both change its fluxes
// by about k^3 exp(-k^2 / 2). A half-range grid of N velocities has the spacing
// pi sqrt(2 vmax |v|) / N, or somewhat less near its end.
#include "families/bgk/grid_needs.hpp"

#include <cmath>
#include <numbers>

namespace aprelax::bgk {

void include_reach(const GasState& state, double deviations, GridNeeds& needs) {
  if (!(state.temperature > 0)) return;
  needs[kReach] =
      std::max(needs[kReach], std::abs(state.u) + deviations * std::sqrt(state.temperature));
}

void include_state(const GridKind& kind, const GasState& state, double deviations,
                   GridNeeds& needs) {
  // A half-range grid must be fine enough this many deviations beyond the gas's own speed.
  constexpr double kFlankDeviations = 2;
  if (!(state.temperature > 0)) return;
  include_reach(state, deviations, needs);
  const double deviation = std::sqrt(state.temperature);
  const double flank = std::abs(state.u) + kFlankDeviations * deviation;
  needs[kFineness] = std::max(needs[kFineness],
                              kind.is_half_range ? deviations * std::sqrt(flank / 2) / deviation
                                                 : deviations / (2 * std::numbers::pi * deviation));
}

double velocities_for(const GridKind& kind, double fineness, double vmax) {
  return fineness * (kind.is_half_range ? std::sqrt(vmax) : 2 * vmax);
}

double widest_grid(const GridKind& kind, double fineness, Index velocities) {
  const double ratio = static_cast<double>(velocities) / fineness;
  return kind.is_half_range ? ratio * ratio : ratio / 2;
}

std::string grid_advice(const VelocityGrid& grid, const GridNeeds& needs) {
  constexpr double kMultiple = 8;
  const auto most = static_cast<double>(kMostVelocities);
  const double fineness = kAdviceRoom * needs[kFineness];
  // It gets narrower only if it cannot get fine enough otherwise.
  const double kept =
      std::min(grid.vmax, widest_grid(grid, fineness, kMostVelocities) / kRoundingRoom);
  const double vmax = rounded(std::max(kAdviceRoom * needs[kReach], kept), 3);
  const double count =
      std::max(kMultiple * std::ceil(velocities_for(grid, fineness, vmax) / kMultiple),
               static_cast<double>(grid.count));
  return concat("set -bgk_vmax ", vmax, " -bgk_velocities ", std::min(count, most),
                count > most ? concat(", which is the limit; it would take ", count) : "");
}

std::string grid_fault(const VelocityGrid& grid, const GridNeeds& needs) {
  std::vector<std::string> faults;
  if (needs[kReach] > grid.vmax) {
    faults.push_back(concat("too narrow: it ends at ", grid.vmax,
                            ", and the gas reaches |v| = ", rounded_text(needs[kReach], 3)));
  }
  const double wanted = velocities_for(grid, needs[kFineness], grid.vmax);
  if (wanted > static_cast<double>(grid.count)) {
    faults.push_back(concat("too coarse: it has ", grid.count,
                            " velocities, and the coldest gas needs ", std::ceil(wanted)));
  }
  return faults.empty() ? "" : "the velocity grid is " + join(faults, ", and ");
}

std::string grid_shortfall(const VelocityGrid& grid, const GridNeeds& needs) {
  const std::string fault = grid_fault(grid, needs);
  return fault.empty() ? "" : concat(fault, "; ", grid_advice(grid, needs));
}

}  // namespace aprelax::bgk
