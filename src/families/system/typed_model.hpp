#pragma once

#include <complex>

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

/// Returns a text such as "0 +- 1i".
std::string complex_pair_text(std::complex<double> value);

/// Returns the characteristics of the flux `matrix` x fields. It refuses one that is not
/// hyperbolic, and then quotes the `formulas`.
Characteristics diagonalise(const Matrix& matrix, const FieldFormulas& formulas);

/// Relaxes the fewest fields such that every R is a sum of constant multiples of theirs. It prefers
/// fields with an equilibrium, and then later ones.
RelaxationFormulas find_relaxed_fields(const ParsedSystem& system);

}  // namespace aprelax::system
