#include <mpi.h>

#include <csignal>

#include <iostream>
#include <new>

#include "aprelax/aprelax.hpp"
#include "cli/commands.hpp"
#include "io/output_file.hpp"
#include "support/error.hpp"
#include "support/stop_signal.hpp"
#include "support/stopwatch.hpp"

namespace aprelax {
namespace {

/// Whether all ranks come here soon. They do after any failure that we foresee.
bool all_ranks_arrive() {
  constexpr double kPatience = 10;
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
  catch_stop_signals();  // until the options show whether there is a checkpoint to write
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  skip_hdf5_cleanup_at_exit();
  if (MPI_Init(&argc, &argv) != MPI_SUCCESS) return 1;
  // A file size limit then fails the write, and a closed pipe does not cost the run.
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGPIPE, SIG_IGN);

  const Status status = guarded_execute(arguments, clock);
  MPI_Finalize();
  return static_cast<int>(status);
}

}  // namespace aprelax
