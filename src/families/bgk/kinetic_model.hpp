#pragma once

#include "families/bgk/collisions.hpp"
#include "families/bgk/walls.hpp"

namespace aprelax::bgk {

/// Holds what the options say of the equation.
struct Settings {
  GridKind grid;
  CollisionModel collisions;
  Walls walls{};
};

/// A gas that is thinner than these asks nothing of the velocity grid's reach, or of its spacing.
/// Below the second, Shakhov's model keeps f non-negative.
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

/// Writes u, T, p and the heat flux of the distribution, and w and the shear stress if it slides.
void derive_moments(const VelocityGrid& grid, const Matrix& to_fields, States f, Rows out);

/// Writes the integral of |M - f| over v, and then the entropy.
void measure_entropy(const Collisions& collisions, States f, Rows out);

}  // namespace aprelax::bgk
