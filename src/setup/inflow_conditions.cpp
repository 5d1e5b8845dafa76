// A hyperbolic problem is well posed if an end has one condition for each eigenvalue of dF/dU that
// points into the domain (Kreiss 1970). That must hold for the equations of eps = 0 too.
#include <algorithm>
#include <cmath>

#include "problem/forcing_formulas.hpp"
#include "setup/linearisation.hpp"
#include "setup/stages.hpp"

namespace aprelax {
namespace {

/// The waves are counted at so many times.
constexpr Index kCountedTimes = 16;

/// Returns the most by which the waves that come in outnumber the conditions, over the run.
Index lacking_conditions(const Setup& setup, int end, States outside) {
  const Model& model = *setup.model;
  const FieldFormulas& formulas = setup.problem.forcing.inflow.at(end);
  const double inward = 1 - 2 * end;
  const Index given =
      std::ssize(fields_with(formulas)) + std::ssize(setup.forcing.fluxes.at(end).fields);
  if (given >= model.field_count()) return 0;
  // An end that reflects leaves no field to its equilibrium.
  const bool reflects = setup.forcing.reflects.at(end);
  if (const auto& needed = setup.problem.model.inflow_conditions)
    return setup.forcing.relaxes() ? *needed - given : 0;
  std::vector<bool> is_given;
  for (const auto& formula : formulas) is_given.push_back(formula.has_value());
  const bool has_limit = setup.forcing.relaxes() && model.conserved_count() > given;
  Index lacking = 0;
  for (Index c = 0; c < outside.count; c += divide_up(outside.count, kCountedTimes)) {
    const States state = outside.cell(c);
    // A relaxed field is a condition too, if R = 0 determines it.
    const StateBuffer completed(model.field_count(), state);
    model.relaxation->complete(completed, is_given);
    const Index at_equilibrium = std::ranges::count_if(model.relaxation->relaxed, [&](int field) {
      return !reflects && !is_given[field] && std::isfinite(*completed[field]);
    });
    const auto waves = [&](const Matrix& jacobian) {
      return std::ssize(incoming_speeds(jacobian, inward));
    };
    lacking = std::max(lacking, waves(model.transport->jacobian(state)) - given - at_equilibrium);
    if (has_limit)
      lacking = std::max(lacking, waves(Linearisation(model, state, false).limit_flux) - given);
  }
  return lacking;
}

void check_given_fluxes(const Setup& setup, int end) {
  DomainEnd trial{.outward = 2 * end - 1};
  try {
    setup.model->transport->give_fluxes(setup.forcing.fluxes.at(end), trial);
  } catch (const Error& error) {
    refuse(kEndFluxOptions.at(end)->name, ": ", error.what());
  }
}

}  // namespace

void check_inflow_conditions(Setup& setup, const DataSample& sample) {
  for (const int end : {0, 1}) {
    if (!setup.forcing.inflow.at(end)) continue;
    const Index lacking = lacking_conditions(setup, end, sample.inflow(end));
    const GivenFluxes& fluxes = setup.forcing.fluxes.at(end);
    if (!fluxes.fields.empty()) check_given_fluxes(setup, end);
    // Where the waves are not counted, some that come in may always be left open.
    setup.derived.copies_edge.at(end) = lacking > 0 || setup.problem.model.inflow_conditions ||
                                        setup.forcing.reflects.at(end) || !fluxes.fields.empty();
    if (lacking <= 0) continue;
    setup.derived.warnings.push_back(concat(
        kInflowOptions.at(end)->name, ": more waves come in than there are conditions, so the ",
        "solution may depend on the scheme; give ", counted(lacking, "more field"), " there"));
  }
}

}  // namespace aprelax
