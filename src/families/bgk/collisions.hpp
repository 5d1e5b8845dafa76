#pragma once

#include "equations/field_program.hpp"
#include "families/bgk/kernels.hpp"

namespace aprelax::bgk {

struct CollisionModel {
  /// This is nu(rho, T).
  FormulaText frequency;
  double prandtl = 1;
  /// This acceleration acts along the walls.
  double force = 0;
};

/// This relaxation is R = nu (f - M), or Shakhov's. Its variables are the values of f. It changes
/// no field, except that its implicit step includes the force.
class Collisions final : public Relaxation {
 public:
  Collisions(const VelocityGrid& velocities, const CollisionModel& model, double thin_density);

  [[nodiscard]] const VelocityGrid& grid() const { return kernels_.grid; }
  /// In a gas that is denser than this, f may be negative.
  [[nodiscard]] double signed_density() const { return kernels_.signed_density; }
  [[nodiscard]] bool has_constant_frequency() const { return constant_frequency_.has_value(); }

  void explicit_step(States f, WeightRows cell_weights) const override;
  PositivityVerdict implicit_change(States f, const ImplicitStep& step, Rows change) const override;
  void rates(States fields, Rows out) const override;

  /// This is the model's FusedStep.
  [[nodiscard]] bool move_and_collide(States f, double mesh_ratio, RelaxationWeights uniform) const;
  /// Writes the discrete Maxwellian of each state, or NaN where there is none.
  void maxwellians(States fields, Rows f) const;
  void density_and_temperature(States fields, Rows out) const;

 private:
  /// The rows to work in hold the sums of f, and then these.
  enum WorkRow { kDensity = kMostFields, kTemperature, kShares, kLeast, kKeep, kPull, kWorkRows };

  /// Moves f, and returns the rows to work in: its sums, rho and T, and nu in that of the shares.
  /// The sums include a `kick` of the force.
  [[nodiscard]] Rows prepare(States f, double mesh_ratio, double kick = 0) const;
  static bool has_sound_gas(Rows work, Index cells);
  void relax(Rows work, States f) const;
  /// Replaces f where clipping has failed. If there are rows of `change`, it writes those instead.
  void replace_negative_cells(Rows work, States f, Rows change) const;
  void frequencies(States rho_and_temperature, Rows out) const;

  Kernels kernels_;
  double force_;
  std::optional<double> constant_frequency_;
  std::optional<FieldProgram> frequency_;
  Scratch work_{kWorkRows};
};

}  // namespace aprelax::bgk
