#include <algorithm>
#include <cmath>

#include "setup/bounds.hpp"
#include "setup/linearisation.hpp"
#include "setup/stages.hpp"

namespace aprelax {

namespace {

/// Refuses data that U' = -R(U) takes to no equilibrium.
void check_limit(const Setup& setup, const DataSample& sample) {
  // An eigenvalue whose real part is below this share of it does not damp.
  constexpr double kUndamped = 1e-12;
  constexpr Index kLimitTries = 16;
  const Model& model = *setup.model;
  const Relaxation& relaxation = *model.relaxation;
  const States relaxed = sample.relaxed(model);
  std::vector<Index> restless = sample.restless();
  // The zero of a linear R has a formula even where it repels, and transport moves states off it.
  for (const Index c :
       relaxation.is_linear ? cells_to_try(model, relaxed, kLimitTries) : std::vector<Index>{}) {
    const auto rates =
        relaxation_spectrum(relaxation, relaxed.cell(c), std::vector(relaxation.change_count, 1.0));
    const double fastest = rates.empty() ? 0 : std::abs(std::ranges::max(rates, {}, [](auto rate) {
      return std::abs(rate);
    }));
    for (const std::complex<double> rate : rates) {
      if (std::abs(rate) > kUndamped * fastest && rate.real() <= kUndamped * std::abs(rate))
        restless.push_back(c);
    }
  }
  if (restless.empty()) return;
  refuse("eps = 0 needs an equilibrium, but U' = -R(U) comes to no rest from ",
         model.describe(sample.all().cell(restless[0])), setup.problem.model.mismatch_advice,
         "; any eps above 0 works without one");
}

}  // namespace

void check_equilibrium(Setup& setup, const DataSample& sample) {
  // A may miss the zero of R by this share of the fields, which allows for the rounding in a long
  // formula.
  constexpr double kMissedZero = 1e-9;
  const Model& model = *setup.model;
  const Relaxation& relaxation = *model.relaxation;
  if (!model.has_relaxation()) return;
  if (setup.forcing.eps_range.min == 0) check_limit(setup, sample);
  if (!relaxation.has_known_equilibrium) {
    const Index states = sample.relaxed(model).count;
    const std::vector<Index>& restless = sample.restless();
    setup.derived.lacks_equilibria = 2 * std::ssize(restless) > states;
    const Problem& problem = setup.problem;
    if (restless.empty() || !problem.beta || !setup.uses_beta() ||
        problem.scheme.stiffness != Stiffness::absorbed || !setup.forcing.relaxes())
      return;
    refuse(
        "-beta asks for the paper's step, which needs an equilibrium, but U' = -R(U) comes to no "
        "rest from ",
        model.describe(sample.all().cell(restless[0])), "; leave out -beta");
  }
  const StateBuffer states = sample.equilibria(model);
  const Index count = states.cells();
  for (const int field : relaxation.relaxed) {
    for (Index c = 0; c < count; ++c) {
      if (std::isfinite(states[field][c])) continue;
      refuse("the equilibrium A is ", states[field][c], " at ",
             model.describe(states.cell(c), relaxation.unrelaxed()), ", within the data's range");
    }
  }
  const RowBuffer source(model.relaxed_count(), count);
  const RowBuffer slopes(model.relaxed_count(), count);
  relaxation.source(states, source.rows());
  // R may be as large as a small change of each field would make it.
  const RowBuffer allowed(model.relaxed_count(), count);
  for (int field = 0; field < model.field_count(); ++field) {
    Extrema range;
    range.include(states[field], count);
    range.include(sample.all()[field], sample.all().count);
    relaxation.source_slope(states, field, slopes.rows());
    for (int k = 0; k < model.relaxed_count(); ++k) {
      for (Index c = 0; c < count; ++c)
        allowed[k][c] += kMissedZero * std::abs(slopes[k][c]) * range.magnitude();
    }
  }
  for (int k = 0; k < model.relaxed_count(); ++k) {
    Peak worst;
    for (Index c = 0; c < count; ++c) {
      // A singular R is reported with beta.
      const double excess = std::abs(source[k][c]) / allowed[k][c];
      if (excess > worst.value) worst = {excess, c};
    }
    if (worst.value > 1) {
      refuse("R must vanish at the equilibrium A, but R = ", source[k][worst.cell], " at ",
             model.describe(states.cell(worst.cell)), " = A", setup.problem.model.mismatch_advice);
    }
  }
}

void check_conditions(Setup& setup, const DataSample& sample) {
  using Rates = Relaxation::Rates;
  if (!setup.forcing.relaxes() || setup.derived.warned_of_speed) return;
  const Model& model = *setup.model;
  const SpeedBound* bound = setup.subcharacteristic_bound();
  const bool with_source = setup.forcing.uses_relaxation_term();
  // Only the paper's step needs a typed R to attract.
  const bool is_general = setup.problem.model.is_typed && !setup.uses_beta();
  const Rates sound = is_general ? Rates::any : model.relaxation->sound_rates;
  const auto negated_rate = [&](States batch, Rows out) {
    model.relaxation->rates(batch, out);
    for (Index c = 0; c < batch.count; ++c) out[0][c] = -out[0][c];
  };
  const StateBuffer relaxed = sample.equilibria(model);
  for (const States states : {States(relaxed), sample.all()}) {
    Peak against;
    Peak speed;
    if (with_source && sound != Rates::any) against.include(states, negated_rate);
    if (bound != nullptr) speed.include_speed(model, *bound, with_source, states);
    if (against.value > 0 || (against.value == 0 && sound == Rates::positive)) {
      setup.derived.warnings.push_back(concat("dR/dv = ", 0 - against.value, " is not positive at ",
                                              model.describe(states.cell(against.cell)),
                                              ", so R does not drive that state to equilibrium"));
    } else if (bound != nullptr && speed.value > kBoundRounding * setup.largest_speed()) {
      setup.derived.warnings.push_back(concat(
          "the sub-characteristic condition fails: ", bound->measured_symbols[1], " = ",
          speed.value, " exceeds ", bound->speed_symbol, " = ", setup.largest_speed(), " at ",
          model.describe(states.cell(speed.cell)), "; set ", bound->option->name, " ",
          rounded_text(bound->for_speed(kStabilityMargin * speed.value), 3), " or more"));
    } else {
      continue;
    }
    setup.derived.warned_of_speed = true;
    return;
  }
}

}  // namespace aprelax
