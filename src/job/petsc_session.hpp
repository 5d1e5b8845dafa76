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

 private:
  // PETSc keeps pointers to these.
  std::vector<std::string> words_;
  std::vector<char*> pointers_;
};

}  // namespace aprelax
