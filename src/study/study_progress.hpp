#pragma once

#include "io/notes.hpp"
#include "study/study.hpp"

namespace aprelax {

/// How far a study has come: all that its checkpoint holds besides the cells.
struct StudyProgress {
  StudyProgress() = default;
  explicit StudyProgress(const Notes& notes);
  [[nodiscard]] Notes notes() const;

  /// The level at work, counted through all eps.
  Index level = 0;
  double level_seconds = 0;
  std::vector<StudyRow> rows;
  /// Of the level before, which has no row if it is the coarsest.
  std::optional<Convergence> exact;
  std::vector<double> largest_drift;
};

}  // namespace aprelax
