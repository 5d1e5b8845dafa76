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

/// The waves of a nonlinear flux depend on the fields that an inflow leaves open. The data show
/// those only at the start, so the pilot run is watched for them.
class InflowCheck final : public PilotWatcher {
 public:
  explicit InflowCheck(const Setup& setup) {
    for (const int end : {0, 1}) {
      if (!setup.forcing.fluxes.at(end).fields.empty()) check_given_fluxes(setup, end);
      if (is_watched(setup, end)) looks = kCountedTimes;
    }
  }

  void start(const Setup& /*setup*/) override {
    looks_taken_ = 0;
    lacking_ = {};
  }

  bool look(const Setup& setup, States fields, double time) override {
    // In the first steps, the edge cell has not yet answered a sudden inflow.
    constexpr Index kEarlyLooks = 8;
    if (++looks_taken_ <= kEarlyLooks) return true;
    for (const int end : {0, 1}) {
      if (!is_watched(setup, end)) continue;
      const StateBuffer outside(setup.model->field_count(), fields.cell(end * (fields.count - 1)));
      State state(setup.model->field_count());
      interleave_rows(outside.rows(), state.data(), std::ssize(state), 1);
      setup.forcing.inflow.at(end)({time}, state);
      deinterleave_rows(state.data(), outside.rows(), std::ssize(state), 1);
      lacking_.at(end) =
          std::max(lacking_.at(end).value_or(0), lacking_conditions(setup, end, outside));
    }
    return true;
  }

  void finish(Setup& setup, const DataSample& sample) override {
    for (const int end : {0, 1}) {
      if (!setup.forcing.inflow.at(end)) continue;
      const bool has_fluxes = !setup.forcing.fluxes.at(end).fields.empty();

      const std::optional<Index>& seen = lacking_.at(end);
      const Index lacking = seen ? *seen : lacking_conditions(setup, end, sample.inflow(end));
      // Where the waves are not counted, some that come in may always be left open.
      setup.derived.copies_edge.at(end) = lacking > 0 || setup.problem.model.inflow_conditions ||
                                          setup.forcing.reflects.at(end) || has_fluxes;
      if (lacking <= 0) continue;
      setup.derived.warnings.push_back(concat(
          (has_fluxes ? kEndFluxOptions : kInflowOptions).at(end)->name,
          ": more waves come in than there are conditions, so the ",
          "solution may depend on the scheme; give ", counted(lacking, "more field"), " there"));
    }
  }

 private:
  static bool is_watched(const Setup& setup, int end) {
    const Problem& problem = setup.problem;
    return setup.forcing.inflow.at(end) && !setup.model->has_linear_flux() &&
           !problem.keeps_first_methods && !problem.model.inflow_conditions &&
           std::ssize(fields_with(problem.forcing.inflow.at(end))) < setup.model->field_count();
  }

  Index looks_taken_ = 0;
  std::array<std::optional<Index>, 2> lacking_;
};

}  // namespace

std::unique_ptr<PilotWatcher> make_inflow_check(const Setup& setup) {
  return setup.forcing.inflow[0] || setup.forcing.inflow[1] ? std::make_unique<InflowCheck>(setup)
                                                            : nullptr;
}

}  // namespace aprelax
