#pragma once

#include "families/bgk/gas.hpp"
#include "families/bgk/kernels.hpp"
#include "formula/program.hpp"

namespace aprelax::bgk {

/// Their names in files. One velocity dimension has only the first.
inline constexpr std::array kDistributions{"f", "transverse_energy"};

/// What the options say of the equation.
struct Settings {
  Index velocities = 0;
  int dimensions = 1;
  /// nu(rho, T)
  FormulaText frequency;
  /// Of the diffuse walls, at the left end and the right.
  std::array<std::optional<double>, 2> wall_temperatures{};
  /// A thinner gas asks nothing of the velocity grid's reach, or of its spacing.
  double least_for_reach = 0;
  double least_for_spacing = 0;
};

/// f_t + v f_x = nu (M - f) / eps
class KineticModel final : public Gas, public Kinetics {
 public:
  KineticModel(const Settings& chosen, double vmax);

  [[nodiscard]] const VelocityGrid& grid() const { return kernels_.grid; }
  [[nodiscard]] bool has_constant_frequency() const { return constant_frequency_.has_value(); }

  void positive_values(Rows state, Rows out, Index cells) const override;
  [[nodiscard]] bool fused_step(Rows f, Index cells, double mesh_ratio,
                                RelaxationWeights weights) const override;
  void derive(Rows variables, Rows out, Index cells) const override;
  [[nodiscard]] const Kinetics* kinetics() const override { return this; }

  void collide(Rows f, Rows weights, Index cells) const override;
  void implicit_change(Rows f, Rows parts, Rows change, Index cells) const override;
  void equilibrium_of(Rows state, Rows f, Index cells) const override;
  void frequency_of(Rows state, Rows out, Index cells) const override;
  void measure(Rows f, Rows out, Index cells) const override;
  [[nodiscard]] int mirror_image(int variable) const override;
  [[nodiscard]] Reemission diffuse_wall(Index outward) const override;
  [[nodiscard]] std::vector<std::string> distributions() const override;
  [[nodiscard]] const std::vector<double>& velocities() const override { return grid().v; }
  void include_needs(Rows state, Index cells, GridNeeds& needs) const override;
  [[nodiscard]] std::string shortfall(const GridNeeds& needs) const override;

  const Settings settings;

 private:
  /// After the three sums, the rows of `work_` are these.
  enum WorkRow { kDensity = 3, kTemperature, kShares, kLeast, kWorkRows };

  /// Moves f, and returns the rows to work in: its sums, rho and T, and nu in that of the shares.
  Rows prepare(Rows f, double mesh_ratio, Index cells) const;
  void frequencies(Rows density_and_temperature, Rows out, Index cells) const;

  Kernels kernels_;
  std::optional<double> constant_frequency_;
  std::optional<FormulaProgram> frequency_;
  mutable RowBuffer work_;
};

}  // namespace aprelax::bgk
