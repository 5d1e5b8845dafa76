#pragma once

#include <string>
#include <vector>

#include "options/options.hpp"
#include "parallel/communicator.hpp"

namespace aprelax {

/// A reader whose files rank 0 loads for all.
OptionReader shared_option_reader(const Communicator& comm);

/// From all the sources that a PETSc program has, as rank 0 sees them. Collective.
Options program_options(const std::vector<std::string>& arguments, const Communicator& comm);

/// Starts PETSc with the options that are not ours, and sets aside those that it takes. MPI must be
/// running.
class PetscSession {
 public:
  explicit PetscSession(Options& options);

  /// Prints what -log_view and the like ask for. After an error it is better left out.
  static void finish();

 private:
  // PETSc keeps pointers to these.
  std::vector<std::string> words_;
  std::vector<char*> pointers_;
};

/// For a library call: starts PETSc on this rank alone if the caller has not, and ends it again.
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
