#include "assembly/system_formulas.hpp"

#include <algorithm>
#include <cmath>

#include "admissible/sets.hpp"
#include "formula/analysis.hpp"
#include "formula/program.hpp"
#include "support/dense.hpp"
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

}  // namespace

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
                            RangeProgram(*graph, system.positive_values)},
              .admissible_set = invariant_set};
  for (const Expressions::Ids* formulas :
       {&system.flux, &system.positive_values, &system.relaxation.source})
    model.uses_x = model.uses_x || depends_on(*graph, *formulas, count);

  const SparseMatrix mirror = wall_matrix(model.variables, system.mirror_signs);
  if (linear) {
    model.transport = std::make_shared<Upwind>(linear->speeds, model.variables, mirror);
  } else {
    const auto flux =
        std::make_shared<NonlinearFlux>(graph, count, system.flux, system.wave_speeds);
    model.carried = find_carried_fields(*flux, system.positives);
    model.transport = make_hll(flux, system.positive_values, mirror,
                               std::ranges::any_of(system.positives, &Positive::may_vanish));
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
