// The error of the midpoint rule on a Gaussian (Trefethen and Weideman 2014). Cutting a Maxwellian
// off k deviations from its centre, and sampling it at 2 pi / k deviations, both change its fluxes
// by about k^3 exp(-k^2 / 2).
#include <cmath>
#include <numbers>

#include "families/bgk/velocity_grid.hpp"

namespace aprelax::bgk {

void include_reach(const GasState& state, double deviations, GridNeeds& needs) {
  if (!(state.temperature > 0)) return;
  needs[kReach] =
      std::max(needs[kReach], std::abs(state.u) + deviations * std::sqrt(state.temperature));
}

void include_state(const GasState& state, double deviations, GridNeeds& needs) {
  if (!(state.temperature > 0)) return;
  include_reach(state, deviations, needs);
  needs[kFineness] = std::max(needs[kFineness],
                              deviations / (2 * std::numbers::pi * std::sqrt(state.temperature)));
}

std::string grid_advice(const VelocityGrid& grid, const GridNeeds& needs) {
  constexpr double kRoom = kGoodDeviations / kLeastDeviations;
  constexpr double kMultiple = 8;
  const auto most = static_cast<double>(kMostVelocities);
  // It gets narrower only if it cannot get fine enough otherwise.
  const double kept = std::min(grid.vmax, most / (2 * kRoom * needs[kFineness]) / kRoundingRoom);
  const double vmax = rounded(std::max(kRoom * needs[kReach], kept), 3);
  const double count =
      std::max(kMultiple * std::ceil(2 * vmax * kRoom * needs[kFineness] / kMultiple),
               static_cast<double>(grid.count));
  return concat("set -bgk_vmax ", vmax, " -bgk_velocities ", std::min(count, most),
                count > most ? concat(", which is the limit; it would take ", count) : "");
}

std::string grid_shortfall(const VelocityGrid& grid, const GridNeeds& needs) {
  std::vector<std::string> faults;
  if (needs[kReach] > grid.vmax) {
    faults.push_back(concat("too narrow: it ends at ", grid.vmax,
                            ", and the gas reaches |v| = ", rounded_text(needs[kReach], 3)));
  }
  if (needs[kFineness] * grid.dv > 1) {
    faults.push_back(concat("too coarse: its spacing is ", rounded_text(grid.dv, 3),
                            ", and the coldest gas needs ", rounded_text(1 / needs[kFineness], 3)));
  }
  if (faults.empty()) return "";
  return concat("the velocity grid is ", join(faults, ", and "), "; ", grid_advice(grid, needs));
}

}  // namespace aprelax::bgk
