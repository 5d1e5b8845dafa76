#pragma once

#include "formula/products.hpp"
#include "relaxation/closed_forms.hpp"

namespace aprelax {

/// A linear flux moves each of its characteristic variables at a constant speed.
struct Characteristics {
  std::vector<double> speeds;
  Matrix to_fields;
  Matrix from_fields;
};

/// Holds U_t + F(U, x)_x + products = -R(U, x) / eps as formulas in one graph, whose inputs are the
/// fields and then x. Typed systems and headers both come to this.
struct SystemFormulas {
  std::string name;
  std::vector<std::string> fields;
  std::vector<int> mirror_signs;
  /// It owns the graph.
  RelaxationFormulas relaxation;

  /// A linear flux has these, and needs no formulas.
  std::optional<Characteristics> characteristics{};
  Expressions::Ids flux{};
  Products products{};

  /// The user has given names to these parts of the formulas.
  Expressions::Ids named{};

  /// These bound the speeds of a nonlinear flux. They may be left out.
  Expressions::Ids wave_speeds{};

  std::vector<Positive> positives{};
  Expressions::Ids positive_values{};

  /// Beta must bound the eigenvalues of dR/dU, and not only its diagonal.
  bool beta_bounds_spectrum = false;
  /// A header brings its own kernels. Otherwise they are made from the formulas.
  std::optional<ClosedForms> closed_forms{};
};

class NonlinearFlux;
std::vector<Carried> find_carried_fields(const NonlinearFlux& flux,
                                         const std::vector<Positive>& positives);

/// Takes each field's terms with dx, as they stand on the right side of its equation.
void add_header_products(SystemFormulas& system, const Expressions::Ids& terms);

/// Chooses and builds the operators.
Model assemble(const SystemFormulas& system);

}  // namespace aprelax
