#include <csignal>
#include <iostream>
#include <new>

#include "aprelax/aprelax.hpp"
#include "cli/report.hpp"
#include "job/job.hpp"
#include "job/petsc_session.hpp"
#include "simulation/mesh_vec.hpp"
#include "support/stop_signal.hpp"

namespace aprelax {
namespace {

const Option kVersion(kRunningSection, "-version", "versions and instruction sets", Flag{},
                      {Role::running});
const Option kHelp(kRunningSection, "-help [petsc]", "this page, or PETSc's own options", Flag{},
                   {Role::running});

void do_job(Options& options, const Communicator& comm, Console& console, const Stopwatch& clock) {
  if (!options.has("-checkpoint")) release_stop_signals();
  const Stopwatch stopwatch;
  const Job job = prepare_job(options, comm, clock);
  if (job.checkpointer.already_finished())
    return console.print("the checkpoint shows this job as finished, so there is nothing to do\n");
  const Request& request = job.request;
  console.print(request.study ? describe_study(job, *request.study)
                              : describe_run(job.setup(), job.resources));
  console.print(describe_sources(job));
  if (job.checkpoint) console.print(describe_checkpoint(job));
  for (const std::string& warning : job.warnings) console.warn(warning);
  if (job.dry_run) {
    const Setup& finest = job.plan.front().back();
    view_mesh(finest, partition_of(finest, comm));
    console.print(describe_derived(job));
    show_estimates(job, comm, console);
    console.print("dry run: the set-up can run, and nothing was written\n");
  } else if (request.study) {
    show_study(job, *request.study, comm, console, stopwatch);
  } else {
    const RunSummary summary =
        run(job.setup(), request.files, comm, console.start_progress(), job.checkpointer);
    console.print(summarise_run(job.setup(), request.files, summary, stopwatch.seconds()));
  }
}

void execute(const std::vector<std::string>& arguments, const Communicator& comm,
             const Stopwatch& clock) {
  Console console(comm.is_root());
  // This handler is never popped, since PETSc's stack of handlers ends with PETSc.
  [[maybe_unused]] static const auto* quiet = new QuietPetscErrors;
  Options options = program_options(arguments, comm);
  const bool wants_petsc_help =
      options.has(kHelp.name) && options.given(kHelp.name)->value == "petsc";
  if (options.has(kHelp.name) && !wants_petsc_help) return console.print(help_text());
  if (options.has(kVersion.name)) return console.print(version_text());

  const PetscSession session(options);
  const FloatTraps masked(false);
  const bool has_problem = options.has("-problem") || options.has("-model");
  if (!has_problem && arguments.empty()) {
    console.print(usage_text());
  } else if (has_problem || !wants_petsc_help) {
    do_job(options, comm, console, clock);
  }
  // This prints what -log_view and the like ask for. It is left out after an error.
  check_petsc(PetscFinalize());
}

/// Returns whether all ranks come here soon, as they do after any failure that we foresee.
bool all_ranks_arrive() {
  constexpr double kPatience = 10;  // Ranks that fail together arrive in far fewer seconds.
  MPI_Request request = MPI_REQUEST_NULL;
  return MPI_Ibarrier(MPI_COMM_WORLD, &request) == MPI_SUCCESS &&
         completes_within(request, kPatience);
}

/// Prints the message once, and ends the job if other ranks may be waiting for this one.
Status report(const Error& error) {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  const bool together = all_ranks_arrive();
  if (rank == 0 || !together) std::cerr << concat("aprelax: ", error.what(), "\n");
  if (!together) MPI_Abort(MPI_COMM_WORLD, static_cast<int>(error.status()));
  return error.status();
}

Status guarded_execute(const std::vector<std::string>& arguments, const Stopwatch& clock) {
  try {
    execute(arguments, Communicator::duplicate(MPI_COMM_WORLD), clock);
    return Status::done;
  } catch (const Error& error) {
    return report(error);
  } catch (const std::bad_alloc&) {
    return report(Error(Status::bad_input, "out of memory; use fewer cells or more nodes"));
  } catch (const std::exception& error) {
    return report(Error(Status::internal_error, concat("internal error: ", error.what())));
  }
}

}  // namespace

int run_program(int argc, char** argv) {
  const Stopwatch clock;
  catch_stop_signals();  // They are held until we know whether there is a checkpoint to write.
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  skip_hdf5_cleanup_at_exit();
  if (MPI_Init(&argc, &argv) != MPI_SUCCESS) return 1;
  // A file size limit then fails the write, and a closed pipe does not end the run.
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGPIPE, SIG_IGN);

  const Status status = guarded_execute(arguments, clock);
  MPI_Finalize();
  return static_cast<int>(status);
}

}  // namespace aprelax
