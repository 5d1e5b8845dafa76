// A hyperbolic problem is well posed if an end has one condition for each eigenvalue of dF/dU that
// points into the domain (Kreiss 1970). That must hold for the equations of eps = 0 too.
#include <algorithm>
#include <cmath>

#include "problem/forcing_formulas.hpp"
#include "setup/linearisation.hpp"
#include "setup/stages.hpp"
#include "support/dense.hpp"

namespace aprelax {
namespace {

/// A wave below this share of the fastest is at rest, since a double eigenvalue is not known
/// better.
constexpr double kRestingWave = 1e-4;
/// The waves are counted at so many times.
constexpr Index kCountedTimes = 16;

Index count_waves(const Matrix& jacobian, double inward) {
  const auto speeds = eigenvalues(jacobian);
  double fastest = 0;
  for (const auto& speed : speeds) fastest = std::max(fastest, std::abs(speed));
  return std::ranges::count_if(
      speeds, [&](const auto& each) { return inward * each.real() > kRestingWave * fastest; });
}

/// Returns the most by which the waves that come in outnumber the conditions, over the run.
Index lacking_conditions(const Setup& setup, const FieldFormulas& formulas, States outside,
                         double inward) {
  const Model& model = *setup.model;
  const Index given = std::ranges::count(formulas, true, &std::optional<FormulaText>::has_value);
  if (given == model.field_count()) return 0;
  if (const auto& needed = setup.problem.model.inflow_conditions)
    return setup.forcing.relaxes() ? *needed - given : 0;
  const Index at_equilibrium =
      std::ranges::count_if(model.relaxation->relaxed, [&](int field) { return !formulas[field]; });
  const bool has_limit = setup.forcing.relaxes() && model.conserved_count() > given;
  Index lacking = 0;
  for (Index c = 0; c < outside.count; c += divide_up(outside.count, kCountedTimes)) {
    const States state = outside.cell(c);
    lacking = std::max(
        lacking, count_waves(model.transport->jacobian(state), inward) - given - at_equilibrium);
    if (!has_limit) continue;
    lacking = std::max(lacking,
                       count_waves(Linearisation(model, state, false).limit_flux, inward) - given);
  }
  return lacking;
}

}  // namespace

void check_inflow_conditions(Setup& setup, const DataSample& sample) {
  for (const int end : {0, 1}) {
    if (!setup.forcing.inflow.at(end)) continue;
    const Index lacking = lacking_conditions(setup, setup.problem.forcing.inflow.at(end),
                                             sample.inflow(end), 1 - 2 * end);
    // Where the waves are not counted, some that come in may always be left open.
    setup.derived.copies_edge.at(end) = lacking > 0 || setup.problem.model.inflow_conditions;
    if (lacking <= 0) continue;
    setup.derived.warnings.push_back(concat(
        kInflowOptions.at(end)->name, ": more waves come in than there are conditions, so the ",
        "solution may depend on the scheme; give ", counted(lacking, "more field"), " there"));
  }
}

}  // namespace aprelax
