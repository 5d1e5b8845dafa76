#pragma once

#include "parallel/communicator.hpp"
#include "setup/setup.hpp"

namespace aprelax {

/// Returns a time from which on the sources and the ends stay as they are at the final time, to
/// within this share of their size. No state before it counts as steady.
double settled_time(const Setup& setup, double tolerance);

/// Collects how far some cells are from a steady state.
class ResidualMeter {
 public:
  explicit ResidualMeter(const Setup& setup)
      : setup_(setup), ranges_(setup.model->variable_count()) {}

  /// Takes in variables that only add to the fields' scales.
  void include_sizes(States variables);

  /// Takes in the variables now and one step later.
  void include_step(States now, Rows later);
  void include_breakdown() { changes_[0].max = HUGE_VAL; }

  /// Returns the most that a field would change, in units of its scale, while the fastest wave
  /// crosses the domain. All ranks must call it.
  [[nodiscard]] double residual(double dt, const Communicator& comm);

 private:
  [[nodiscard]] std::vector<double> field_scales() const;

  const Setup& setup_;
  std::vector<Extrema> ranges_;
  std::vector<Extrema> changes_ = std::vector<Extrema>(setup_.model->field_count());
  Extrema speeds_;
};

}  // namespace aprelax
