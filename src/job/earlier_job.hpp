#pragma once

#include "io/checkpoint_file.hpp"
#include "job/request.hpp"
#include "options/options.hpp"
#include "study/study_plan.hpp"

// A job may go on from the files of an earlier one. They supply defaults, and rule some options
// out.
namespace aprelax {

/// If -initial_file names an output file, the run continues the same problem. All ranks call it.
void inherit_from_initial_file(Options& options, const Communicator& comm);

/// Supplies the checkpoint's result files where the options name none, and its whole problem where
/// they state none.
void inherit_from_checkpoint(Options& options, const SavedCheckpoint& saved,
                             const ResultPath& path);

/// Returns what the checkpoint's job derived, for each eps. Formats 1 and 2 hold only the values
/// that are options, so those go into the problem, and the rest is derived again.
std::vector<Derived> recall_derived(const Options& options, const SavedCheckpoint& saved,
                                    Problem& problem);

/// Returns whether the problem has a later final time than the checkpoint's, or else a tighter
/// tolerance for the steady state.
bool goes_further(const Problem& problem, const SavedCheckpoint& saved);

/// Returns the set-up of a single run that resumes. `earlier` is what the checkpoint's job derived.
Setup resumed_setup(const Problem& problem, const SavedCheckpoint& saved,
                    const std::vector<Derived>& earlier);

/// Returns whether the checkpoint was written by a job that had this very result file.
bool is_recorded(const SavedCheckpoint& saved, const ResultPath& checkpoint,
                 const ResultPath& file);

/// Returns the job's identity. It refuses, by name, options that contradict `saved`, which may be
/// null.
Checkpointer::Settings checkpoint_settings(const Request& request, const CheckpointPolicy& policy,
                                           const StudyPlan& plan,
                                           std::shared_ptr<const SavedCheckpoint> saved);

}  // namespace aprelax
