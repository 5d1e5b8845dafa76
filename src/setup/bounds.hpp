#pragma once

#include <limits>

#include "setup/data_sample.hpp"

// The paper has two conditions: beta must bound dR/dv, and the model's speeds must bound those of
// its equilibrium. These functions measure what each asks of some states.
namespace aprelax {

/// A default, or a value that a warning suggests, is this much above what was seen.
inline constexpr double kStabilityMargin = 1.1;
/// A value passes its bound only if it does so by more than this rounding.
inline constexpr double kBoundRounding = 1 + 1e-12;

/// The paper's step suits rates down to this share of beta.
inline constexpr double kSlowestSuitedRate = 0.1;

/// Holds the largest of some values, and the first place that has it. NaN counts as infinite.
struct Peak {
  double value = -std::numeric_limits<double>::infinity();
  Index cell = 0;

  /// Takes in the first of the two rows that `measure` writes. The states begin at cell `first`.
  void include(States fields, const StateFunction& measure, Index first = 0);
  void include_rate(const Model& model, States fields, Index first = 0);
  /// Takes in the slowest rate, negated.
  void include_slowness(const Model& model, States fields);
  void include_speed(const Model& model, const SpeedBound& bound, bool with_source, States fields,
                     Index first = 0);
};

/// Unless it is given, sets the speed bound from the largest speed on the equilibria.
void choose_speed_bound(Setup& setup, const DataSample& sample);

/// Unless it is given, sets beta from the largest dR/dv in the data and their equilibria. Where R
/// is singular there, this refuses or adds a warning.
void choose_beta(Setup& setup, const DataSample& sample);

/// Lets ap1 take backward Euler, if it may and the slowest rate is far below beta.
void leave_beta_if_unsuited(Setup& setup, double slowest_rate);

/// Raises beta if the largest dR/dv that a pilot run saw comes near it.
void raise_beta(Setup& setup, double rate);

/// Rounds a bound that a pilot run has raised, so that processors that round differently agree on
/// it. For a typed system it rounds the ratio to the bound `from_data`, which has no unit.
double rounded_bound(const Problem& problem, double value, double from_data);

}  // namespace aprelax
