#pragma once

#include "io/checkpoint_file.hpp"
#include "job/request.hpp"
#include "options/options.hpp"
#include "study/study_plan.hpp"

// Going on from the files of an earlier job: the defaults that they supply, and what they rule out.
namespace aprelax {

/// If -initial_file names an output file, the run continues the same problem. Collective.
void inherit_from_initial_file(Options& options, const Communicator& comm);

/// Supplies the checkpoint's result files where the options name none, and its whole problem where
/// they state none.
void inherit_from_checkpoint(Options& options, const SavedCheckpoint& saved,
                             const ResultPath& path);

/// Whether the checkpoint was written by a job that had this very result file.
bool is_recorded(const SavedCheckpoint& saved, const ResultPath& checkpoint,
                 const ResultPath& file);

/// The job's identity. Refuses, by name, options that contradict `saved`, which may be null.
Checkpointer::Settings checkpoint_settings(const Request& request, const CheckpointPolicy& policy,
                                           const StudyPlan& plan,
                                           std::shared_ptr<const SavedCheckpoint> saved);

}  // namespace aprelax
