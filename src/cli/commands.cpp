#include "cli/commands.hpp"

#include <algorithm>
#include <cstdlib>

#include "cli/console.hpp"
#include "cli/help.hpp"
#include "cli/report.hpp"
#include "job/job.hpp"
#include "job/petsc_session.hpp"
#include "problem/exact_solutions.hpp"
#include "study/study_table.hpp"
#include "support/stop_signal.hpp"

namespace aprelax {
namespace {

/// From rank 0's environment, so that all ranks see the same.
OptionReader gather_options(const std::vector<std::string>& arguments, const Communicator& comm) {
  OptionReader reader = shared_option_reader(comm);
  const char* variable = std::getenv("PETSC_OPTIONS");
  std::string environment = variable != nullptr ? variable : "";
  comm.broadcast(environment);
  reader.add_line(environment, "PETSC_OPTIONS");
  reader.add_arguments(arguments);
  return reader;
}

StudySummary show_study(const Job& job, const Communicator& comm, Console& console) {
  const bool exact = std::ranges::any_of(job.plan, [](const std::vector<Setup>& levels) {
    return exact_solution(levels.front(), levels.front().clock.end) != nullptr;
  });
  console.print(concat("\n", table_header(exact), "\n"));
  bool round_off = false;
  StudySummary summary =
      run_study_job(job, comm, console.start_progress(), [&](const StudyRow& row) {
        console.print(table_line(row, exact) + "\n");
        round_off = round_off || has_round_off(row);
      });
  console.print(concat(round_off ? kRoundOffNote : "", "\n"));
  return summary;
}

void do_job(Options& options, const Communicator& comm, Console& console, const Stopwatch& clock) {
  if (!options.has("-checkpoint")) release_stop_signals();
  const Stopwatch stopwatch;
  const Job job = prepare_job(options, comm, clock);
  if (job.checkpointer.already_finished())
    return console.print("the checkpoint shows this job as finished, so there is nothing to do\n");
  const Request& request = job.request;
  console.print(request.study ? describe_study(job.plan, job.resources)
                              : describe_run(job.setup(), job.resources));
  if (job.checkpoint) console.print(describe_checkpoint(job));
  for (const std::string& warning : job.warnings) console.warn(warning);
  if (request.dry_run) {
    console.print("dry run: the set-up can run, and nothing was written\n");
  } else if (request.study) {
    const StudySummary summary = show_study(job, comm, console);
    console.print(summarise_study(job.plan, *request.study, summary, stopwatch.seconds()));
  } else {
    const RunSummary summary =
        run(job.setup(), request.files, comm, console.start_progress(), job.checkpointer);
    console.print(summarise_run(job.setup(), request.files, summary, stopwatch.seconds()));
  }
}

}  // namespace

void execute(const std::vector<std::string>& arguments, const Communicator& comm,
             const Stopwatch& clock) {
  Console console(comm.is_root());
  const OptionReader reader = gather_options(arguments, comm);
  const std::vector<GivenOption>& given = reader.options();
  const auto help = std::ranges::find(given, "-help", &GivenOption::name);
  const bool wants_petsc_help = help != given.end() && help->value == "petsc";
  if (help != given.end() && !wants_petsc_help) return console.print(help_text());
  if (std::ranges::count(given, "-version", &GivenOption::name) > 0) {
    return console.print(version_text());
  }

  const PetscSession session(given);
  {
    const QuietPetscErrors quiet;
    Options options(given);
    options.files = reader.files();
    const bool has_problem = options.has("-problem") || options.has("-model");
    if (!has_problem && arguments.empty()) {
      console.print(usage_text());
    } else if (has_problem || !wants_petsc_help) {
      do_job(options, comm, console, clock);
    }
  }
  PetscSession::finish();
}

}  // namespace aprelax
