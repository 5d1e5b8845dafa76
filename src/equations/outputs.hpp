#pragma once

#include <array>
#include <string>

#include "equations/states.hpp"
#include "tiles/tile.hpp"

namespace aprelax {

/// Measures what some states ask of a model's own discretisation, such as how far a velocity grid
/// must reach and how fine it must be. A larger number asks more.
using GridNeeds = std::array<double, 2>;

/// Holds what a model reports besides its fields. A model that has nothing more leaves it empty.
struct Outputs {
  /// `derive` writes a row for each of these quantities, from the variables.
  std::vector<std::string> derived{};
  StateFunction derive{};
  /// Formulas may use these names too, but only in the data.
  std::vector<std::string> coordinates{};

  /// From the variables, `measure` writes their distance from equilibrium and then a row for each
  /// of the `integrals`. The diagnostics integrate those over x.
  std::vector<std::string> integrals{};
  StateFunction measure{};
  /// Each variable has this weight in the total variation.
  double variation_weight = 1;

  /// The variables are these distributions, each at all the velocities.
  std::vector<std::string> distributions{};
  std::vector<double> velocities{};
  std::vector<double> velocity_weights{};

  /// `loads_of` gives these quantities at a wall, from the fluxes of the fields through that end.
  std::vector<std::string> wall_loads{};
  std::function<std::vector<double>(int end, const Moment&, std::span<const double> fluxes)>
      loads_of{};

  /// `include_needs` takes in some fields. `shortfall` says what the grid lacks for those needs and
  /// which options to set, or nothing.
  std::function<void(States fields, GridNeeds& needs)> include_needs{};
  std::function<std::string(const GridNeeds& needs)> shortfall = [](const GridNeeds&) {
    return "";
  };
  /// It replaces the usual advice after a breakdown.
  std::string breakdown_advice{};
};

}  // namespace aprelax
