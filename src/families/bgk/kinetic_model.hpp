#pragma once

#include "families/bgk/collisions.hpp"

namespace aprelax::bgk {

/// The distributions have these names in files. One velocity dimension has only the first.
inline constexpr std::array kDistributions{"f", "transverse_energy"};

/// Holds what the options say of the equation.
struct Settings {
  Index velocities = 0;
  int dimensions = 1;
  FormulaText frequency;
  /// Diffuse walls have these, at the left end and the right.
  std::array<std::optional<double>, 2> wall_temperatures{};
};

/// A gas that is thinner than these asks nothing of the velocity grid's reach, or of its spacing.
struct LeastDensities {
  double for_reach = 0;
  double for_spacing = 0;
};

/// Puts together the operators of f_t + v f_x = nu (M - f) / eps.
struct KineticModel : Model {
  KineticModel(const Settings& settings, double vmax, LeastDensities least = {});

  [[nodiscard]] const VelocityGrid& grid() const { return collisions->grid(); }

  std::shared_ptr<const Collisions> collisions;
};

/// Returns the discrete Maxwellian that has these fields.
State maxwellian(const Variables& variables, const State& fields);

/// Writes u, T, p and the heat flux of the distribution.
void derive_moments(const VelocityGrid& grid, const Matrix& to_fields, States f, Rows out);

/// Writes the integral of |M - f| over v, and then the entropy.
void measure_entropy(const Collisions& collisions, States f, Rows out);

}  // namespace aprelax::bgk
