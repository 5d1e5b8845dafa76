#pragma once

#include <limits>
#include <string>
#include <vector>

#include "problem/problem.hpp"
#include "problem/setup.hpp"

// The two conditions of the paper: beta >= dR/dv, and the model's speed bound.
namespace aprelax {

/// The largest of some values, and the first place that has it. NaN counts as infinite.
struct Peak {
  double value = -std::numeric_limits<double>::infinity();
  Index cell = 0;

  void include(const double* row, Range cells);
};

/// Measures what beta and the speed bound must bound, on batches of fields.
class StabilityProbe {
 public:
  explicit StabilityProbe(const Model& model);

  /// dR/dv for every relaxed field, or a bound on the spectral radius of dR/dU.
  void include_rate(Rows fields, Range cells, Peak& peak) const;
  void include_negated_rate(Rows fields, Range cells, Peak& peak) const;
  void include_speed(const SpeedBound& bound, Rows fields, Range cells, bool with_source,
                     Peak& peak) const;

 private:
  void include_spectral_bound(Range cells, Peak& peak) const;

  const Model& model_;
  RowBuffer slopes_;
};

/// "h = 1, q = 0.5": these fields of one cell, or else all.
std::string state_text(const Model& model, const RowBuffer& states, Index cell,
                       std::vector<int> fields = {});

[[noreturn]] void refuse_initial_value(const std::string& field, double value, double x);

/// The initial data at fixed points of the domain, both ends included. Not being tied to the mesh,
/// it gives every mesh the same bounds.
struct DataSample {
  DataSample(const Model& model, const Profile& data, const Grid& grid);

  std::vector<double> x;
  RowBuffer states;
  /// The states outside each end that has inflow, over the time of the run.
  RowBuffer inflow;

  /// The states, and then those of the inflow.
  [[nodiscard]] RowBuffer with_inflow() const;
};

/// The equilibria of the sample, or for one conserved field, those over its whole range.
RowBuffer equilibria(const Model& model, const DataSample& sample);

/// The bound for 1.1 times the largest speed on the equilibria, or 1 where that is zero.
double default_bound(const Model& model, const SpeedBound& bound, const DataSample& sample);

/// The user's beta, or else 1.1 max dR/dv over the data and their equilibria.
/// Where R is singular there, this refuses or adds a warning.
double choose_beta(Setup& setup, const DataSample& sample);

/// The margin of the defaults, and of the values that warnings suggest.
inline constexpr double kStabilityMargin = 1.1;

/// Checks a user's own A and R on the data and their equilibria. Refuses unless R = 0 at v = A.
void check_equilibrium(const Model& model, const DataSample& sample, const std::string& advice);

/// Warns where dR/dv is not positive there, or the sub-characteristic condition fails.
void check_conditions(Setup& setup, const DataSample& sample);

}  // namespace aprelax
