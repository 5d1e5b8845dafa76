// Only v = v_x is discrete. In three dimensions the reduction of Chu (1965) integrates over the
// other two velocities, which leaves a few distributions over v. They are called parts, and their
// rows follow one another. With e = (v_y^2 + v_z^2) / 2, they are the integrals of
//   f,  e f,  v_y f,  v_y^2 f  and  v_y e f.
// A gas that slides needs the third. Shakhov's model then needs the last two, for the heat flux
// along the walls.
#pragma once

#include <vector>

#include "families/bgk/gas.hpp"

namespace aprelax::bgk {

enum Part { kMass, kAcross, kAlong, kAlongSquared, kAlongEnergy, kMostParts };

/// The parts have these names in files.
inline constexpr std::array<const char*, kMostParts> kPartNames{
    "f", "transverse_energy", "tangential_momentum", "tangential_square", "tangential_energy_flux"};

inline constexpr Index kMostVelocities = 1024;

/// Describes a velocity grid whose end is still open.
struct GridKind : Gas {
  Index count = 0;
  bool is_half_range = false;
  Index parts = 1;

  [[nodiscard]] bool has_transverse() const { return dimensions > 1; }
  [[nodiscard]] Index rows() const { return parts * count; }
};

/// An integral over v is the sum of dv weights[k] f_k. Opposite velocities are exact negatives.
struct VelocityGrid : GridKind {
  VelocityGrid(const GridKind& kind, double largest);

  /// Returns the distance between the velocities around u.
  [[nodiscard]] double spacing_at(double u) const;

  double vmax;
  /// This is the mean spacing, so all the weights of a uniform grid are 1.
  double dv;
  std::vector<double> v;
  std::vector<double> weights;
};

/// Returns the parts at one velocity, once `by` has been added to every particle's v_y.
template <class Number, std::size_t kParts>
std::array<Number, kParts> shifted(const std::array<Number, kParts>& parts, const Number& by) {
  std::array<Number, kParts> moved = parts;
  if constexpr (kParts > kAlong) {
    moved[kAlong] = parts[kAlong] + by * parts[kMass];
    const Number gain = 0.5 * by * (parts[kAlong] + moved[kAlong]);
    moved[kAcross] = parts[kAcross] + gain;
    if constexpr (kParts == kMostParts) {
      moved[kAlongSquared] = parts[kAlongSquared] + 2.0 * gain;
      moved[kAlongEnergy] = parts[kAlongEnergy] +
                            by * (moved[kAcross] + parts[kAlongSquared] + 0.5 * by * parts[kAlong]);
    }
  }
  return moved;
}

/// Turns one cell's first two parts, of a gas with no motion along the walls, into all its parts
/// at the velocity w.
void set_sliding(const VelocityGrid& grid, double w, Rows f);

}  // namespace aprelax::bgk
