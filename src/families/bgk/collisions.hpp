#pragma once

#include "equations/field_program.hpp"
#include "families/bgk/kernels.hpp"

namespace aprelax::bgk {

/// This relaxation is R = nu (f - M). Its variables are the values of f, and it changes no field.
class Collisions final : public Relaxation {
 public:
  /// The frequency is nu(rho, T).
  Collisions(const VelocityGrid& velocities, const FormulaText& frequency);

  [[nodiscard]] const VelocityGrid& grid() const { return kernels_.grid; }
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
  /// The rows to work in hold the three sums of f, and then these.
  enum WorkRow { kDensity = 3, kTemperature, kShares, kLeast, kKeep, kPull, kWorkRows };

  /// Moves f, and returns the rows to work in: its sums, rho and T, and nu in that of the shares.
  [[nodiscard]] Rows prepare(States f, double mesh_ratio) const;
  void frequencies(States rho_and_temperature, Rows out) const;

  Kernels kernels_;
  std::optional<double> constant_frequency_;
  std::optional<FieldProgram> frequency_;
  Scratch work_{kWorkRows};
};

}  // namespace aprelax::bgk
