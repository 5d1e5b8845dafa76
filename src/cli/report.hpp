#pragma once

#include <string>

#include "cli/console.hpp"
#include "job/job.hpp"

// These functions write what the program prints before and after a computation, or in place of one.
namespace aprelax {

template <class... Parts>
std::string line(const std::string& label, const Parts&... parts) {
  return concat("  ", align_left(label, 10), parts..., "\n");
}

// Runs and studies share these lines.
std::string describe_problem(const Setup& setup, const std::string& eps);
std::string describe_resources(const Resources& resources);
std::string speed_line(double updates, double seconds);
std::string drift_line(const Setup& setup, const std::vector<double>& changes);
std::string bounds_line(const Setup& setup, const NeededBounds& needed);

std::string describe_run(const Setup& setup, const Resources& resources);
/// Lists all that the set-up derived, as the files store it.
std::string describe_derived(const Job& job);
/// Returns nothing if the command line is the only source of options.
std::string describe_sources(const Job& job);
std::string describe_checkpoint(const Job& job);

std::string summarise_run(const Setup& setup, const RunFiles& files, const RunSummary& summary,
                          double seconds);

// These report on a study. All ranks must call those that take a communicator.
std::string describe_study(const Job& job, const StudyRequest& request);

/// Runs the study, and prints its rows as they come, its largest errors over eps and a summary.
void show_study(const Job& job, const StudyRequest& request, const Communicator& comm,
                Console& console, const Stopwatch& clock);

/// Prints a dry run's estimate of the wall time of each level, or of a single run.
void show_estimates(const Job& job, const Communicator& comm, Console& console);

std::string usage_text();
std::string help_text();
std::string version_text();

}  // namespace aprelax
