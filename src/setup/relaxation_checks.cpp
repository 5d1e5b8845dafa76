#include <cmath>

#include "setup/bounds.hpp"
#include "setup/stages.hpp"

namespace aprelax {

void check_equilibrium(const Model& model, const DataSample& sample, const std::string& advice) {
  // A may miss the zero of R by this share of the fields, and R may be this large anywhere. Both
  // allow for the rounding in a long formula.
  constexpr double kMissedZero = 1e-9;
  constexpr double kRoundedSource = 1e-14;
  const Relaxation& relaxation = *model.relaxation;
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
  Extrema conserved;
  for (const int field : relaxation.unrelaxed()) conserved.include(states[field], count);
  for (int k = 0; k < model.relaxed_count(); ++k) {
    relaxation.source_slope(states, relaxation.relaxed[k], slopes.rows());
    Extrema size = conserved;
    size.include(states[relaxation.relaxed[k]], count);
    Peak worst;
    for (Index c = 0; c < count; ++c) {
      // R / (dR/dv) is how far A is from the zero of R. A singular R is reported with beta.
      const double allowed =
          kMissedZero * std::abs(slopes[k][c]) * std::max(-size.min, size.max) + kRoundedSource;
      const double excess = std::abs(source[k][c]) / allowed;
      if (excess > worst.value) worst = {excess, c};
    }
    if (worst.value > 1) {
      refuse("R must vanish at the equilibrium A, but R = ", source[k][worst.cell], " at ",
             model.describe(states.cell(worst.cell)), " = A", advice);
    }
  }
}

void check_conditions(Setup& setup, const DataSample& sample) {
  using Rates = Relaxation::Rates;
  if (!setup.forcing.relaxes() || setup.derived.warned_of_speed) return;
  const Model& model = *setup.model;
  const SpeedBound* bound = setup.subcharacteristic_bound();
  const bool with_source = setup.forcing.uses_relaxation_term();
  const Rates sound = model.relaxation->sound_rates;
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
