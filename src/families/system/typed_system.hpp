#pragma once

#include <memory>

#include "formula/products.hpp"
#include "options/formula_text.hpp"

namespace aprelax::system {

/// This eps stands for the limit, where formulas that have eps in them must be looked at.
inline constexpr double kSmallEps = 1e-8;

/// Holds U_t + F(U, x)_x = S - R(U, x) / eps as the user typed it.
struct TypedSystem {
  std::vector<std::string> fields;
  FieldFormulas flux;
  FieldFormulas equilibrium;
  FieldFormulas relaxation;

  /// Of these, only the terms with dx belong to the model.
  FieldFormulas sources;
  std::vector<FormulaText> definitions;

  /// Each is just a name.
  std::vector<FormulaText> positives;
  /// There are none without -odd.
  std::vector<int> mirror_signs;
  /// U_t + V_x = -R(U) / eps, V_t + a U_x = -(V - F(U)) / eps is solved instead.
  bool relaxes_fluxes = false;

  /// Returns the names of U, and then those of V.
  [[nodiscard]] std::vector<std::string> all_fields() const;
  [[nodiscard]] std::string describe_relaxation() const;

  /// Quotes the fluxes of these fields, and the sources that have products.
  [[nodiscard]] std::string describe_transport(const Products& products,
                                               const std::vector<int>& of) const;
};

/// Returns `-flux_h "q", -flux_q ...`, of these fields or else of all.
std::string describe_formulas(const FieldFormulas& formulas, const std::vector<int>& fields = {});

/// Holds a typed system at one eps, in a graph whose inputs are the fields and then x.
struct ParsedSystem {
  ParsedSystem(const TypedSystem& typed, double eps);

  [[nodiscard]] int field_count() const { return static_cast<int>(relaxation.size()); }

  std::shared_ptr<Expressions> graph = std::make_shared<Expressions>();
  /// These have their limits in vacuum. Only the typed fields have a flux.
  Expressions::Ids flux;
  Expressions::Ids positives;
  Products products;
  /// This one lacks them.
  Expressions::Ids plain_flux;
  /// All fields have these. The equilibrium is kNone where there is no formula.
  Expressions::Ids equilibrium;
  Expressions::Ids relaxation;

  /// These are the definitions, if any formula uses x.
  Expressions::Ids named;
};

}  // namespace aprelax::system
