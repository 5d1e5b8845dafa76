#pragma once

#include <string>

#include "job/job.hpp"

// What the program prints before and after a computation, or in place of one.
namespace aprelax {

std::string describe_run(const Setup& setup, const Resources& resources);
std::string describe_study(const StudyPlan& plan, const Resources& finest);
/// Nothing if the command line is the only one.
std::string describe_sources(const Job& job);
std::string describe_checkpoint(const Job& job);

std::string summarise_run(const Setup& setup, const RunFiles& files, const RunSummary& summary,
                          double seconds);
std::string summarise_study(const StudyPlan& plan, const StudyRequest& request,
                            const StudySummary& summary, double seconds);

std::string usage_text();
std::string help_text();
std::string version_text();

}  // namespace aprelax
