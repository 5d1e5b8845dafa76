#pragma once

#include "options/options.hpp"
#include "study/study_request.hpp"
#include "time_loop/run.hpp"

namespace aprelax {

/// Holds all that the options ask for, checked against each other.
struct Request {
  Problem problem;
  RunFiles files;
  std::optional<StudyRequest> study;
  /// No result may replace these files.
  std::vector<ResultPath> input_paths;

  [[nodiscard]] std::vector<ResultPath> result_paths() const;
};

/// Lays the options over the preset, if there is one. All ranks must call it.
Problem read_problem(Options& options, const Communicator& comm);

std::optional<CheckpointPolicy> read_checkpoint_policy(Options& options);

/// All ranks must call it.
Request read_request(Options& options, const Communicator& comm, bool wants_snapshots = false);

}  // namespace aprelax
