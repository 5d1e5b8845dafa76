#pragma once

#include "job/request.hpp"
#include "study/study.hpp"

// How a job's options relate to its checkpoint.
namespace aprelax {

std::optional<CheckpointPolicy> read_checkpoint_policy(const Options& options);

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
