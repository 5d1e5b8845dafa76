#pragma once

#include "io/notes.hpp"
#include "study/convergence.hpp"

namespace aprelax {

/// How far a study has come: all that its checkpoint holds besides the cells.
struct StudyProgress {
  StudyProgress() = default;
  StudyProgress(const Notes& notes, std::size_t fields);
  [[nodiscard]] Notes notes() const;

  /// The turn of the level at work, counted through all eps.
  Index level = 0;
  double level_seconds = 0;
  std::vector<StudyRow> rows;
  /// Of the level before, which may have no row.
  std::optional<FieldConvergence> exact;
  std::vector<double> largest_drift;
};

}  // namespace aprelax
