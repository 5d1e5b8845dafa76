#pragma once

#include "io/notes.hpp"
#include "study/convergence.hpp"

namespace aprelax {

/// Holds all that a study's checkpoint stores besides the cells.
struct StudyProgress {
  StudyProgress() = default;
  StudyProgress(const Notes& notes, std::size_t fields);
  [[nodiscard]] Notes notes() const;

  /// This many levels are finished, counted through all eps.
  Index level = 0;
  double level_seconds = 0;
  std::vector<StudyRow> rows;
  /// These are the true errors of the previous level, which may have no row.
  std::optional<FieldConvergence> exact;
  std::vector<double> largest_drift;
};

}  // namespace aprelax
