#pragma once

#include "options/options.hpp"
#include "study/study_request.hpp"
#include "time_loop/run.hpp"

namespace aprelax {

/// All that the options ask for, checked against each other.
struct Request {
  Problem problem;
  RunFiles files;
  std::optional<StudyRequest> study;
  /// Files that no result may replace.
  std::vector<ResultPath> input_paths;

  [[nodiscard]] std::vector<ResultPath> result_paths() const;
};

/// The preset, if any, with the options laid over it. Collective.
Problem read_problem(Options& options, const Communicator& comm);

std::optional<CheckpointPolicy> read_checkpoint_policy(Options& options);

/// Collective.
Request read_request(Options& options, const Communicator& comm, bool wants_snapshots = false);

}  // namespace aprelax
