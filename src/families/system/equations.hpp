#pragma once

#include "options/formula_text.hpp"

namespace aprelax::system {

/// U_t + F(U)_x = -R(U) / eps, as the user typed it.
struct TypedSystem {
  std::vector<std::string> fields;
  FieldFormulas flux;
  FieldFormulas equilibrium;
  FieldFormulas relaxation;
  /// Each is just a name.
  std::vector<FormulaText> positives;
  /// Empty without -odd.
  std::vector<int> mirror_signs;
  /// U_t + V_x = -R(U) / eps, V_t + a U_x = -(V - F(U)) / eps is solved instead.
  bool relaxes_fluxes = false;

  /// With those of V.
  [[nodiscard]] std::vector<std::string> all_fields() const;
};

/// The same for one eps, in a graph whose input k is field k.
struct Equations {
  Equations(const TypedSystem& typed, double eps);

  [[nodiscard]] int field_count() const { return static_cast<int>(relaxation.size()); }
  /// With their limits in vacuum.
  std::vector<Expressions::Id> mended(std::vector<Expressions::Id> formulas);

  Expressions graph;
  /// Of the typed fields.
  std::vector<Expressions::Id> flux;
  /// Of all fields, and not yet mended, which would hide their structure. The equilibrium is kNone
  /// where there is no formula.
  std::vector<Expressions::Id> equilibrium;
  std::vector<Expressions::Id> relaxation;
  std::vector<Expressions::Id> positives;
};

}  // namespace aprelax::system
