#include <mpi.h>

#include <chrono>
#include <csignal>
#include <iostream>
#include <new>
#include <thread>

#include "aprelax/aprelax.hpp"
#include "cli/commands.hpp"
#include "io/output_file.hpp"
#include "support/error.hpp"
#include "support/stopwatch.hpp"

namespace aprelax {
namespace {

/// Whether all ranks come here soon. They do after any failure that we foresee.
bool all_ranks_arrive() {
  constexpr double kPatience = 20;
  MPI_Request request = MPI_REQUEST_NULL;
  if (MPI_Ibarrier(MPI_COMM_WORLD, &request) != MPI_SUCCESS) return false;
  int arrived = 0;
  for (const Stopwatch stopwatch; arrived == 0 && stopwatch.seconds() < kPatience;) {
    if (MPI_Test(&request, &arrived, MPI_STATUS_IGNORE) != MPI_SUCCESS) return false;
    if (arrived == 0) std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return arrived != 0;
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

Status guarded_execute(const std::vector<std::string>& arguments) {
  try {
    execute(arguments, Communicator::duplicate(MPI_COMM_WORLD));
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
  const std::vector<std::string> arguments(argv + 1, argv + argc);
  if (MPI_Init(&argc, &argv) != MPI_SUCCESS) return 1;
  // A file size limit then fails the write, and a closed pipe does not cost the run.
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGPIPE, SIG_IGN);
  skip_hdf5_cleanup_at_exit();
  const Status status = guarded_execute(arguments);
  MPI_Finalize();
  return static_cast<int>(status);
}

}  // namespace aprelax
