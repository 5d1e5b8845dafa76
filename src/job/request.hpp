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

/// Reads each -table_NAME into the options. All ranks must call it.
void read_tables(Options& options, const Communicator& comm);

/// Lays the options over the preset, if there is one. All ranks must call it.
Problem read_problem(Options& options, const Communicator& comm);

std::optional<CheckpointPolicy> read_checkpoint_policy(Options& options);

/// All ranks must call it.
Request read_request(Options& options, const Communicator& comm, bool wants_snapshots = false);

/// Collects the options for TS and its solvers. Other schemes take only its monitors and views.
void read_ts_options(Options& options, Problem& problem);

/// Refuses what TS does not know or cannot do, before any file is touched. Returns the monitors and
/// views that have nothing to show. All ranks must call it.
std::vector<std::string> check_ts_options(Options& options, const Setup& setup,
                                          const Communicator& comm);

}  // namespace aprelax
