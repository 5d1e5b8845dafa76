#pragma once

#include <functional>
#include <vector>

#include "study/convergence.hpp"
#include "study/study_plan.hpp"
#include "time_loop/checkpointer.hpp"
#include "time_loop/run_output.hpp"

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

struct StudySummary {
  std::vector<StudyRow> rows;
  double stepping_seconds = 0;
  /// Only the updates within stepping_seconds count, and not those before a resume.
  double cell_updates = 0;
  /// Each entry is the largest change of a conserved total on any level.
  std::vector<double> largest_drift;
  NeededBounds needed;
};

/// Every rank calls it for each finished row, starting with those that a checkpoint holds.
using RowListener = std::function<void(const StudyRow&)>;

/// Solves and compares the levels on all ranks together, and writes the table and the output files.
StudySummary run_study(const StudyPlan& plan, const StudyRequest& request, const RunFiles& files,
                       const Communicator& comm, const Reporter& reporter = {},
                       Checkpointer checkpointer = {}, const RowListener& on_row = {});

}  // namespace aprelax
