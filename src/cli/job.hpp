#pragma once

#include "cli/request.hpp"
#include "simulation/resources.hpp"
#include "study/study.hpp"

// The steps that the program and the library share. All are collective.
namespace aprelax {

/// A reader whose files rank 0 loads for all.
OptionReader shared_option_reader(const Communicator& comm);

/// A request with everything resolved and checked, and nothing yet written.
struct Job {
  Request request;
  /// For a single run, one level of one eps.
  StudyPlan plan;
  Resources resources;
  std::vector<std::string> warnings;

  [[nodiscard]] const Setup& setup() const { return plan.front().front(); }
};

Job prepare_job(Options& options, const Communicator& comm);

/// Runs a study and writes its table.
StudySummary run_study_job(const Job& job, const Communicator& comm, const Reporter& reporter,
                           const std::function<void(const StudyRow&)>& on_row);

}  // namespace aprelax
