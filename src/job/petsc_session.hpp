#pragma once

#include <string>
#include <vector>

#include "options/options.hpp"
#include "parallel/communicator.hpp"

namespace aprelax {

/// Returns a reader whose files rank 0 loads for all ranks.
OptionReader shared_option_reader(const Communicator& comm);

/// Reads every source that a PETSc program has, as rank 0 sees it. All ranks must call it.
Options program_options(const std::vector<std::string>& arguments, const Communicator& comm);

/// Starts PETSc, after MPI, with the options that are not ours, and sets aside those that it takes.
class PetscSession {
 public:
  explicit PetscSession(Options& options);

  /// Ends PETSc, which prints what -log_view and the like ask for. Leave it out after an error.
  static void finish();

 private:
  // PETSc keeps pointers to these.
  std::vector<std::string> words_;
  std::vector<char*> pointers_;
};

/// Starts PETSc on this rank alone for a library call, if the caller has not, and ends it again.
class PetscLoan {
 public:
  PetscLoan();
  ~PetscLoan();
  PetscLoan(const PetscLoan&) = delete;
  PetscLoan& operator=(const PetscLoan&) = delete;

 private:
  bool started_ = false;
  MPI_Comm saved_world_ = MPI_COMM_NULL;
};

}  // namespace aprelax
