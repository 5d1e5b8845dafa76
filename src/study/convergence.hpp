#pragma once

#include <optional>
#include <vector>

#include "study/study_request.hpp"
#include "time_loop/error_norms.hpp"

namespace aprelax {

/// Holds a level's errors in the L1, L2 and maximum norms.
struct Convergence {
  Norms errors{};
  /// An order is unset if there is no earlier error, or if either error is round-off.
  std::array<std::optional<double>, 3> orders;
  /// A flag is set if rounding alone explains the error.
  std::array<bool, 3> round_off{};
};

/// The base holds the sums over the fields, and `fields` holds each field that was measured.
struct FieldConvergence : Convergence {
  std::vector<std::optional<Convergence>> fields;
};

struct Refinement {
  double ratio = 2;
  /// The previous ratio is set if the errors are differences between neighbouring levels.
  std::optional<double> earlier_ratio;

  /// Returns the ratios for a level's error against the reference, or against the exact solution.
  static Refinement of(const StudyRequest& request, Index depth, bool is_exact);

  [[nodiscard]] double order(double before, double error) const;
};

/// `steps` counts those of the longer run, whose rounding errors hide any smaller difference.
FieldConvergence convergence(const Difference::Result& difference, double length, Index steps,
                             const FieldConvergence* before, const Refinement& refinement);

struct StudyRow {
  double eps = 0;
  Index cells = 0;
  double dx = 0;
  double dt = 0;
  /// `difference` is measured against the study's reference, and `exact` against the true solution.
  FieldConvergence difference;
  std::optional<FieldConvergence> exact;
  double seconds = 0;
};

bool has_round_off(const StudyRow& row);

struct StudyColumn {
  std::string name;
  std::string text;
};

/// Returns a row of -study_output. Its level was compared with a solution on `compared_cells`.
std::vector<StudyColumn> csv_columns(const StudyRow& row, const std::vector<std::string>& fields,
                                     Index compared_cells);

/// Holds, for each norm, a level's largest error over eps and the row in which it occurs.
struct WorstCase : Convergence {
  std::array<const StudyRow*, 3> rows{};
};

/// Returns a case for each level with a row, or none if `is_exact` and a row has no true errors.
std::vector<WorstCase> worst_cases(const std::vector<StudyRow>& rows, const StudyRequest& request,
                                   bool is_exact);

}  // namespace aprelax
