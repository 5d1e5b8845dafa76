#pragma once

#include <functional>
#include <vector>

#include "study/convergence.hpp"
#include "study/study_plan.hpp"
#include "time_loop/checkpointer.hpp"
#include "time_loop/reporter.hpp"
#include "time_loop/run_output.hpp"
#include "time_loop/stability_watch.hpp"

namespace aprelax {

struct StudySummary {
  std::vector<StudyRow> rows;
  double stepping_seconds = 0;
  /// In that time; a resumed study did more before.
  double cell_updates = 0;
  /// The largest change of each conserved total over the levels.
  std::vector<double> largest_drift;
  NeededBounds needed;
};

/// Is called on every rank as each row is finished; first for those that a checkpoint holds.
using RowListener = std::function<void(const StudyRow&)>;

/// Solves and compares the levels, and writes the table and their output files. Collective.
StudySummary run_study(const StudyPlan& plan, const StudyRequest& request, const RunFiles& files,
                       const Communicator& comm, const Reporter& reporter = {},
                       Checkpointer checkpointer = {}, const RowListener& on_row = {});

}  // namespace aprelax
