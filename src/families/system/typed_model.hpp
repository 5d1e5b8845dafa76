#pragma once

#include "equations/relaxation_solver.hpp"
#include "families/system/equations.hpp"
#include "formula/fused_formulas.hpp"

namespace aprelax::system {

/// All of a system at one eps that does not depend on its speed bound.
struct Compiled;

/// Finds the system's structure, and refuses one that cannot work in any state.
std::shared_ptr<Compiled> compile(const TypedSystem& typed, double eps);

/// "-flux_h = q, -flux_q = ...", of these fields or else of all.
std::string describe_formulas(const FieldFormulas& formulas, const std::vector<int>& fields = {});
std::string describe_relaxation(const TypedSystem& typed);

class TypedModel final : public Model {
 public:
  /// The bound is a for relaxed fluxes, and else the largest speed of a nonlinear flux.
  TypedModel(std::shared_ptr<Compiled> compiled, double bound);

  void equilibrium(Rows state, Rows out, Index cells) const override;
  void source(Rows state, Rows out, Index cells) const override;
  void equilibrium_slope(Rows state, int field, Rows out, Index cells) const override;
  void source_slope(Rows state, int field, Rows out, Index cells) const override;
  void coupling_slopes(Rows state, Rows out, Index cells) const override;
  void linearise_source(Rows state, Rows values, Rows slopes, Index cells) const override;
  void flux(Rows state, Rows out, Index cells, bool with_speeds) const override;
  void positive_values(Rows state, Rows out, Index cells) const override;
  [[nodiscard]] bool fused_step(Rows f, Index cells, double mesh_ratio,
                                RelaxationWeights weights) const override;
  [[nodiscard]] std::optional<bool> linear_change(Rows f, Rows change, Index cells,
                                                  double per_stiffness) const override;

  /// Two rows, which bound the speeds of the typed flux, whether or not that is relaxed.
  void wave_speeds(Rows state, Rows out, Index cells) const;
  [[nodiscard]] const Equations& equations() const;
  /// Otherwise it takes Newton's method.
  [[nodiscard]] bool has_equilibrium_formulas() const;

 private:
  [[nodiscard]] const FusedFormulas& fused() const;

  std::shared_ptr<Compiled> compiled_;
  RelaxationSolver solver_;
  mutable std::optional<FusedFormulas> fused_;
};

}  // namespace aprelax::system
