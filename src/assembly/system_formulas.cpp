#include "assembly/system_formulas.hpp"

#include <algorithm>
#include <cmath>

#include "admissible/sets.hpp"
#include "formula/analysis.hpp"
#include "formula/program.hpp"
#include "support/dense.hpp"
#include "support/error.hpp"
#include "transport/balanced.hpp"
#include "transport/nonlinear_flux.hpp"
#include "transport/upwind.hpp"

namespace aprelax {
namespace {

/// Returns what a wall does to the variables.
SparseMatrix wall_matrix(const Variables& variables, const std::vector<int>& signs) {
  // A wall usually swaps variables. An entry that misses a whole number by this share of its terms
  // is made whole, lest the wall leak.
  constexpr double kRounding = 1e-14;
  Matrix matrix = zero_matrix(std::ssize(signs), std::ssize(signs));
  for (std::size_t i = 0; i < signs.size(); ++i) {
    for (std::size_t j = 0; j < signs.size(); ++j) {
      double& entry = matrix[i][j];
      double terms = 0;
      for (std::size_t k = 0; k < signs.size(); ++k) {
        const double term = variables.from_fields[i][k] * signs[k] * variables.to_fields[k][j];
        entry += term;
        terms += std::abs(term);
      }
      if (std::abs(entry) < kRounding * terms) entry = 0;
      if (std::abs(entry - std::round(entry)) < kRounding * terms) entry = std::round(entry);
    }
  }
  return sparse(matrix);
}

/// Writes the transport as formulas of the fields and the coefficients, and gives the model those.
BalancedSystem with_coefficients(const SystemFormulas& system, Model& model) {
  Expressions& graph = *system.relaxation.graph;
  const int count = model.field_count();
  const Expressions::Id x = graph.input(count);
  BalancedSystem balanced;
  balanced.coefficients =
      find_coefficients(graph,
                        joined(joined(system.flux, formulas_in(system.products)),
                               joined(system.wave_speeds, system.positive_values)),
                        count, system.named);
  CoefficientFormulas& own = model.coefficients;
  for (const Expressions::Id id : substitute(graph, balanced.coefficients, {{x, graph.input(0)}}))
    own.formulas.push_back(own.graph.copy_of(graph, id));

  const auto of_rows = [&](const Expressions::Ids& formulas) {
    return own.as_inputs(graph, x, formulas, count);
  };
  Products products = system.products;
  for (auto& [field, factor, of] : products) {
    for (Expressions::Id* id : {&factor, &of}) *id = of_rows({*id})[0];
  }
  balanced.flux =
      std::make_shared<NonlinearFlux>(system.relaxation.graph, model.cell_rows(),
                                      of_rows(system.flux), of_rows(system.wave_speeds), products);
  balanced.positives = of_rows(system.positive_values);
  for (const Positive& positive : system.positives) {
    balanced.are_sums = balanced.are_sums && !positive.weights.empty();
    if (balanced.medium.empty()) balanced.medium = positive.weights;
  }
  balanced.carried = model.carried = find_carried_fields(*balanced.flux, system.positives);
  return balanced;
}

void add_nonlinear_transport(const SystemFormulas& system, const SparseMatrix& mirror,
                             Model& model) {
  const int count = model.field_count();
  const auto flux = std::make_shared<NonlinearFlux>(system.relaxation.graph, count, system.flux,
                                                    system.wave_speeds, system.products);
  const bool may_vanish = std::ranges::any_of(system.positives, &Positive::may_vanish);
  if (system.products.empty() &&
      !depends_on(*flux->graph, joined(system.flux, system.wave_speeds), count)) {
    model.carried = find_carried_fields(*flux, system.positives);
    model.transport = make_hll(flux, system.positive_values, mirror, may_vanish);
  } else {
    model.transport = make_balanced(with_coefficients(system, model), flux, mirror, may_vanish);
  }
}

}  // namespace

void add_header_products(SystemFormulas& system, const Expressions::Ids& terms) {
  Expressions& graph = *system.relaxation.graph;
  if (system.characteristics || terms.size() != system.fields.size())
    refuse("the model ", system.name,
           ": products() needs a value for each field, and flux() in place of speeds()");
  for (int k = 0; k < std::ssize(terms); ++k) {
    const auto rest = take_products(graph, k, terms[k], system.products);
    if (!rest || !graph.equals(*rest, 0))
      refuse("the model ", system.name,
             ": products() may only give sums of terms FACTOR * dx(FORMULA), but that of ",
             system.fields[k], " is none");
  }
}

Model assemble(const SystemFormulas& system) {
  const std::shared_ptr<Expressions>& graph = system.relaxation.graph;
  const auto count = static_cast<int>(system.fields.size());
  const auto& linear = system.characteristics;
  Model model{.name = system.name,
              .fields = system.fields,
              .mirror_signs = system.mirror_signs,
              .variables = linear ? Variables{linear->to_fields, linear->from_fields}
                                  : Variables{identity_matrix(count), identity_matrix(count), true},
              .positives = {system.positives, state_function(*graph, count, system.positive_values),
                            RangeProgram(*graph, system.positive_values),
                            depends_on(*graph, system.positive_values, count)},
              .admissible_set = invariant_set};
  for (const Expressions::Ids& formulas :
       {system.flux, formulas_in(system.products), system.wave_speeds, system.positive_values,
        system.relaxation.source, system.relaxation.equilibrium}) {
    model.uses_x = model.uses_x || depends_on(*graph, formulas, count);
    if (has_operation(*graph, formulas, Operation::dx))
      refuse("the model ", system.name, ": dx may be used only in products()");
  }

  const SparseMatrix mirror = wall_matrix(model.variables, system.mirror_signs);
  if (linear) {
    model.transport = std::make_shared<Upwind>(linear->speeds, model.variables, mirror);
  } else {
    add_nonlinear_transport(system, mirror, model);
  }

  RelaxationFormulas relaxation = system.relaxation;
  relaxation.positives = system.positive_values;
  const ClosedForms forms =
      system.closed_forms ? *system.closed_forms
                          : closed_forms_of(relaxation, model.variables, model.transport->speeds);
  model.fused_step = forms.fused_step;
  if (!system.closed_forms) model.fused_rows = model.positives.count();

  model.relaxation =
      make_field_relaxation(relaxation, model.variables, forms, system.beta_bounds_spectrum);
  return model;
}

}  // namespace aprelax
