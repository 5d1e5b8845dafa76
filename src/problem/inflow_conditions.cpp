#include "problem/inflow_conditions.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "problem/forcing_formulas.hpp"
#include "support/eigenvalues.hpp"

namespace aprelax {
namespace {

/// How many waves of the first cell's state move this `way`: of the whole system, or of its limit
/// eps = 0.
Index count_waves(const Model& model, Rows state, double way, bool in_limit) {
  const int count = model.field_count();
  std::vector<int> varied(count);
  std::iota(varied.begin(), varied.end(), 0);
  if (in_limit) varied = model.unrelaxed();
  const Index size = std::ssize(varied);
  // The state, and then the same with each field a little larger.
  const RowBuffer states(count, size + 1);
  double largest = 0;
  for (int k = 0; k < count; ++k) {
    std::fill_n(states[k], size + 1, state[k][0]);
    largest = std::max(largest, std::abs(state[k][0]));
  }
  std::vector<double> steps;
  for (Index j = 0; j < size; ++j) {
    const double own = std::abs(state[varied[j]][0]);
    states[varied[j]][j + 1] += steps.emplace_back(1e-7 * (own > 0       ? own
                                                           : largest > 0 ? largest
                                                                         : 1));
  }
  if (in_limit) equilibrate(model, states.rows(), size + 1);
  const RowBuffer fluxes(count, size + 1);
  model.flux(states.rows(), fluxes.rows(), size + 1, false);
  if (in_limit) multiply_rows(model.conserved_weights(), fluxes.rows(), states.rows(), size + 1);
  Matrix jacobian(size);
  for (Index i = 0; i < size; ++i) {
    const double* flux = in_limit ? states[i] : fluxes[i];
    if (!all_finite(flux, size + 1)) return 0;
    for (Index j = 0; j < size; ++j) jacobian[i].push_back((flux[j + 1] - flux[0]) / steps[j]);
  }
  const auto speeds = eigenvalues(jacobian);
  double fastest = 0;
  for (const auto& speed : speeds) fastest = std::max(fastest, std::abs(speed));
  return std::ranges::count_if(
      speeds, [&](const auto& each) { return way * each.real() > 1e-4 * fastest; });
}

/// The most by which the waves that come in outnumber the conditions, over the time of the run.
Index lacking_conditions(const Setup& setup, const FieldFormulas& formulas, Rows states,
                         Index cells, double inward) {
  const Model& model = *setup.model;
  const Index given = std::ranges::count(formulas, true, &std::optional<FormulaText>::has_value);
  if (given == model.field_count()) return 0;
  // A gas that flows in slower than sound brings two.
  if (model.is_kinetic()) return setup.forcing.relaxes() ? 2 - given : 0;
  const Index at_equilibrium =
      std::ranges::count_if(model.relaxed, [&](int field) { return !formulas[field]; });
  const bool has_limit = setup.forcing.relaxes() && model.conserved_count() > given;
  Index lacking = 0;
  for (Index c = 0; c < cells; c += divide_up(cells, 16)) {
    lacking = std::max(
        lacking, count_waves(model, states.from_cell(c), inward, false) - given - at_equilibrium);
    if (has_limit)
      lacking = std::max(lacking, count_waves(model, states.from_cell(c), inward, true) - given);
  }
  return lacking;
}

}  // namespace

void check_inflow_conditions(Setup& setup, const DataSample& sample) {
  Forcing& forcing = setup.forcing;
  const Index cells = sample.inflow.cells() / (forcing.left_inflow && forcing.right_inflow ? 2 : 1);
  for (const int end : {0, 1}) {
    if (!(end == 0 ? forcing.left_inflow : forcing.right_inflow)) continue;
    const Rows states = sample.inflow.rows().from_cell(end * (sample.inflow.cells() - cells));
    const Index lacking =
        lacking_conditions(setup, setup.problem.forcing.inflow.at(end), states, cells, 1 - 2 * end);
    forcing.copies_edge.at(end) = lacking > 0 || setup.model->is_kinetic();
    if (lacking <= 0) continue;
    setup.warnings.push_back(concat(
        kInflowOptions.at(end)->name, ": more waves come in than there are conditions, so the ",
        "solution may depend on the scheme; give ", counted(lacking, "more field"), " there"));
  }
}

}  // namespace aprelax
