#pragma once

#include "cli/console.hpp"
#include "job/job.hpp"

// These functions report on a study. All ranks must call those that take a communicator.
namespace aprelax {

std::string describe_study(const Job& job, const StudyRequest& request);

/// Runs the study, and prints its rows as they come, its largest errors over eps and a summary.
void show_study(const Job& job, const StudyRequest& request, const Communicator& comm,
                Console& console, const Stopwatch& clock);

/// Prints a dry run's estimate of the wall time of each level, or of a single run.
void show_estimates(const Job& job, const Communicator& comm, Console& console);

}  // namespace aprelax
