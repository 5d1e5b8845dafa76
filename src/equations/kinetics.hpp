#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "support/rows.hpp"

namespace aprelax {

/// What some states ask of a velocity grid. Larger is more.
struct GridNeeds {
  /// The speed that it must reach, and 1 / the spacing that it must have.
  double reach = 0;
  double fineness = 0;
};

/// What a kinetic model has besides its fields. Its variables are the values of a distribution f,
/// each of which moves at its own speed, and its fields are moments of them. Collisions drive f
/// toward an equilibrium M that has the same moments, so R = nu (f - M) is linear in a collision.
/// Like a Model's functions, these read and write whole vectors.
class Kinetics {
 public:
  /// Sets the values that come in at a wall, from those that go out.
  using Reemission = std::function<void(std::span<double> f)>;

  Kinetics() = default;
  virtual ~Kinetics() = default;
  Kinetics(const Kinetics&) = delete;
  Kinetics& operator=(const Kinetics&) = delete;

  /// In place: f <- f - weights[0] (f - M) - weights[1] R.
  virtual void collide(Rows f, Rows weights, Index cells) const = 0;
  /// The change that solves shares[0] (f - f0) + shares[1] R(f) = 0. Where that leaves a value
  /// below zero, it also mends that, and keeps the moments.
  virtual void implicit_change(Rows f, Rows shares, Rows change, Index cells) const = 0;
  /// NaN where there is no M, or where nu is negative.
  virtual void equilibrium_of(Rows fields, Rows f, Index cells) const = 0;
  virtual void frequency_of(Rows fields, Rows nu, Index cells) const = 0;
  /// Two rows: the integrals over the velocities of |f - M|, and of the entropy.
  virtual void measure(Rows f, Rows out, Index cells) const = 0;

  /// The variable that a specular wall turns this one into.
  [[nodiscard]] virtual int mirror_image(int variable) const = 0;
  /// For the end that faces this way. Unset where a wall is specular.
  [[nodiscard]] virtual Reemission diffuse_wall(Index outward) const = 0;

  /// The variables are one or more distributions of these names, each at all velocities.
  [[nodiscard]] virtual std::vector<std::string> distributions() const = 0;
  [[nodiscard]] virtual const std::vector<double>& velocities() const = 0;
  /// Takes in the cells that are not all but empty.
  virtual void include_needs(Rows fields, Index cells, GridNeeds& needs) const = 0;
  /// Empty if the grid meets them; else what it lacks, and the options to set.
  [[nodiscard]] virtual std::string shortfall(const GridNeeds& needs) const = 0;
};

}  // namespace aprelax
