// Complex eigenvalues of dR/dU make a state oscillate. A step that does not resolve the period
// damps that, and BDF4 amplifies it where the step is near the period (Hairer and Wanner 1996).
#include <algorithm>
#include <cmath>
#include <numbers>

#include "schemes/implicit_stage.hpp"
#include "setup/linearisation.hpp"
#include "setup/stages.hpp"

namespace aprelax {
namespace {

constexpr Index kOscillationTries = 24;
/// BDF4 is stable at any step where an eigenvalue is within 73 degrees of the real axis.
constexpr double kStableSlope = 3.2;
/// An oscillation counts if it is still there after a turn by this angle.
constexpr double kLastingAngle = 20;
constexpr double kOscillationTolerance = 1e-4;
/// A step that turns the state by more than this angle damps it. That shows if the true solution
/// decays by less than so many factors of e, and if a variable swings by this share of its size.
constexpr double kResolvedAngle = 0.5;
constexpr double kDecayOfTheRun = 2;
constexpr double kVisibleSwing = 0.05;

/// Returns the range of the frequencies, among those that decay by less than this rate.
Extrema frequencies_of(const Setup& setup, States variables, double fastest_decay) {
  const Forcing& forcing = setup.forcing;
  const Relaxation& relaxation = implicit_part(*setup.model, forcing);
  const FieldView view(setup.model->variables);
  const States fields = view(variables);
  Extrema frequencies{HUGE_VAL, 0};
  for (const double eps : {forcing.eps_range.min, forcing.eps_range.max}) {
    std::vector scales(forcing.relaxes() ? setup.model->relaxed_count() : 0, eps > 0 ? 1 / eps : 0);
    scales.resize(relaxation.change_count, 1);
    for (Index c = 0; c < fields.count; ++c) {
      for (const std::complex<double> rate :
           relaxation_spectrum(relaxation, fields.cell(c), scales)) {
        if (rate.imag() > kStableSlope * std::abs(rate.real()) && rate.real() < fastest_decay)
          frequencies = {std::min(frequencies.min, rate.imag()),
                         std::max(frequencies.max, rate.imag())};
      }
    }
  }
  return frequencies;
}

bool swings_within(const Setup& setup, States before, double time) {
  const StateBuffer after = relaxed_variables(setup, before, {.length = time});
  for (Index k = 0; k < setup.model->variable_count(); ++k) {
    Extrema range;
    range.include(before[k], before.count);
    const double size = range.magnitude();
    for (Index c = 0; c < before.count && size > 0; ++c) {
      if (std::abs(after[k][c] - before[k][c]) > kVisibleSwing * size) return true;
    }
  }
  return false;
}

}  // namespace

Extrema check_oscillation(Setup& setup, const DataSample& sample, Index finest_level) {
  const Forcing& forcing = setup.forcing;
  const Model& model = *setup.model;
  const bool is_coupled = implicit_part(model, forcing).relaxed.size() > 1;
  if (!is_coupled || !(forcing.stiff ? forcing.coefficients.empty() : forcing.relaxes()))
    return {0, 0};
  const StateBuffer fields = states_to_try(model, sample.all(), kOscillationTries);
  const StateBuffer start(model.variable_count(), fields.x());
  model.variables.of_fields(fields, start.rows());
  const double at_start = frequencies_of(setup, start, HUGE_VAL).max;
  if (at_start == 0) return {0, 0};

  const StateBuffer later = relaxed_variables(
      setup, start, {.length = kLastingAngle / at_start, .path_tolerance = kOscillationTolerance});
  const double lasting =
      frequencies_of(setup, later, kDecayOfTheRun / setup.problem.duration()).max;
  const double dt = std::ldexp(setup.clock().dt(), -static_cast<int>(finest_level));
  if (lasting * dt > kResolvedAngle && swings_within(setup, later, 1 / lasting)) {
    setup.derived.warnings.push_back(concat(
        "the data oscillate under R or S with a period of ",
        rounded_text(2 * std::numbers::pi / lasting, 3),
        ", which the step does not resolve, so the result is only their mean; -scheme ap3 -ts_dt ",
        rounded_text(kResolvedAngle / 10 / lasting, 2), " would follow them"));
  }
  const Extrema frequencies = frequencies_of(setup, later, HUGE_VAL);
  return frequencies.max > 0 ? frequencies : Extrema{0, 0};
}

}  // namespace aprelax
