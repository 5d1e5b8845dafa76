#pragma once

#include "families/bgk/velocity_grid.hpp"
#include "formula/averages.hpp"
#include "transport/upwind.hpp"

namespace aprelax::bgk {

/// Holds what the options say of a diffuse wall. Its formulas are of t.
struct Wall {
  FormulaText temperature;
  FormulaText velocity{"0"};
  /// This share of the particles is re-emitted, and the rest mirrored.
  double accommodation = 1;
};

/// These are at the left end and at the right.
using Walls = std::array<std::optional<Wall>, 2>;

/// Gives the gas that a wall emits, at unit density. Where a formula is rough in t, that is its
/// mean over the step.
class WallGas {
 public:
  explicit WallGas(const Wall& wall);

  [[nodiscard]] bool varies() const { return formulas_[0].uses_t || formulas_[1].uses_t; }
  GasState operator()(const Moment& moment) const;

 private:
  [[nodiscard]] GasState evaluate(const Moment& moment) const;

  std::array<AveragedFormula, 2> formulas_;
  RowBuffer rows_{2, 1};
  GasState first_ = evaluate({});
};

/// Describes what a wall emits in the course of a run.
struct WallSurvey {
  /// It refuses a temperature that is not positive, and a velocity that is not finite.
  WallSurvey(const Wall& wall, const Problem& problem);

  GasState coldest{.temperature = HUGE_VAL};
  GasState hottest;
  Extrema velocities;
  /// On average, T or w crosses its range in this time. It is infinite if neither changes.
  double time_scale = HUGE_VAL;
};

/// Moves each f_k at its own speed v_k, between the walls.
class FreeFlight final : public Upwind {
 public:
  FreeFlight(const Walls& walls, const VelocityGrid& grid, const Variables& variables);

  TileFluxes fluxes(const Tile& tile, const FluxRequest& request) const override;
  [[nodiscard]] DomainEnd wall(Index outward) const override;
  [[nodiscard]] std::vector<double> wall_data(const Moment& moment) const override;

  /// Turns the fluxes of the fields through an end into the pressure, the shear stress and the heat
  /// flux in the frame of the wall there.
  [[nodiscard]] std::vector<double> loads(int end, const Moment& moment,
                                          std::span<const double> fluxes) const;

 private:
  Walls walls_;
  std::array<std::optional<WallGas>, 2> gases_;
  VelocityGrid grid_;
  Variables distribution_;
};

}  // namespace aprelax::bgk
