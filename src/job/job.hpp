#pragma once

#include "io/job_lock.hpp"
#include "job/petsc_session.hpp"
#include "job/request.hpp"
#include "study/study.hpp"

// The program and the library share these steps, which all ranks must take.
namespace aprelax {

/// A job is a request with everything resolved and checked, and no result written yet.
struct Job {
  Request request;
  bool dry_run = false;
  /// A single run has one level of one eps.
  StudyPlan plan;
  Resources resources;
  std::vector<std::string> warnings;
  /// The options that have an effect come from these. The command line is the empty one.
  std::vector<std::string> sources;
  std::optional<ResultPath> checkpoint;
  Checkpointer checkpointer;
  std::unique_ptr<JobLock> lock;

  [[nodiscard]] const Setup& setup() const { return plan.front().front(); }
};

/// -wall_time counts from the start of `clock`. A caller that `wants_snapshots` needs no -output.
Job prepare_job(Options& options, const Communicator& comm, const Stopwatch& clock,
                bool wants_snapshots = false);

}  // namespace aprelax
