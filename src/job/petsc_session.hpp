#pragma once

#include <string>
#include <vector>

#include "options/option_reader.hpp"
#include "parallel/petsc.hpp"

namespace aprelax {

/// Starts PETSc with these options in its database. MPI must be running.
class PetscSession {
 public:
  explicit PetscSession(const std::vector<GivenOption>& options);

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
