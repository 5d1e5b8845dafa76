#pragma once

#include <optional>
#include <vector>

#include "study/study_request.hpp"
#include "time_loop/error_norms.hpp"

namespace aprelax {

/// A level's errors in the three norms.
struct Convergence {
  Norms errors{};
  /// Unset without an error before this one, and where either is round-off.
  std::array<std::optional<double>, 3> orders;
  /// Whether each error is no more than rounding explains.
  std::array<bool, 3> round_off{};
};

/// Summed over the fields, and for each field that was measured.
struct FieldConvergence : Convergence {
  std::vector<std::optional<Convergence>> fields;
};

/// How a level follows on the one before.
struct Refinement {
  double ratio = 2;
  /// The ratio before that, where the errors are differences between neighbouring levels.
  std::optional<double> earlier_ratio;

  /// For a level's error against the study's reference, or against the exact solution.
  static Refinement of(const StudyRequest& request, Index depth, bool is_exact);

  /// The p for which errors C h^p explain these two.
  [[nodiscard]] double order(double before, double error) const;
};

/// `steps` are those of the longer run, whose rounding errors hide what is smaller.
FieldConvergence convergence(const Difference::Result& difference, double length, Index steps,
                             const FieldConvergence* before, const Refinement& refinement);

struct StudyRow {
  double eps = 0;
  Index cells = 0;
  double dx = 0;
  double dt = 0;
  /// From the study's reference.
  FieldConvergence difference;
  /// From the exact solution.
  std::optional<FieldConvergence> exact;
  double seconds = 0;
};

/// In each norm, a level's largest error over eps, and the row that has it.
struct WorstCase : Convergence {
  std::array<const StudyRow*, 3> rows{};
};

/// One for each level that has a row. With `is_exact`, none unless all rows have true errors.
std::vector<WorstCase> worst_cases(const std::vector<StudyRow>& rows, const StudyRequest& request,
                                   bool is_exact);

}  // namespace aprelax
