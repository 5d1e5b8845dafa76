#pragma once

#include "assembly/system_formulas.hpp"
#include "families/system/typed_system.hpp"
#include "transport/nonlinear_flux.hpp"

namespace aprelax::system {

/// Holds all of a system at one eps that does not depend on its speed bound.
struct AnalysedSystem {
  /// Finds the system's structure, and refuses one that cannot work in any state.
  AnalysedSystem(const TypedSystem& typed, double eps);

  /// Returns the flux as it was typed, whether or not it is linear or relaxed.
  [[nodiscard]] const NonlinearFlux& typed_flux() const;

  ParsedSystem parsed;
  SystemFormulas formulas;
  bool relaxes_fluxes;

 private:
  mutable std::optional<NonlinearFlux> flux_;
};

struct TypedModel : Model {
  /// Only relaxed fluxes use the constant `a`.
  TypedModel(std::shared_ptr<const AnalysedSystem> analysed, double a);

  /// The model must be one that this family has built.
  static const AnalysedSystem& system_of(const Model& model) {
    return *static_cast<const TypedModel&>(model).system;
  }

  std::shared_ptr<const AnalysedSystem> system;
};

}  // namespace aprelax::system
