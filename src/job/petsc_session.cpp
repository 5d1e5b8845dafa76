#include "job/petsc_session.hpp"

#include <algorithm>
#include <cstdlib>

namespace aprelax {

PetscSession::PetscSession(Options& options) : words_{"aprelax"} {
  const std::vector<std::string> names = options.names_from("-");
  for (const std::string& name : names) {
    if (name != "-help" && (find_option(name) != nullptr || is_solver_option(name))) continue;
    words_.push_back(name);
    if (const auto& value = options.given(name)->value; value && name != "-help")
      words_.push_back(*value);
  }
  // It would answer a signal with a traceback.
  words_.emplace_back("-no_signal_handler");
  for (std::string& word : words_) pointers_.push_back(word.data());
  pointers_.push_back(nullptr);

  unsetenv("PETSC_OPTIONS");  // already among the options
  int count = static_cast<int>(words_.size());
  char** arguments = pointers_.data();
  check_petsc(PetscInitialize(&count, &arguments, nullptr, nullptr));
  const std::vector<GivenOption> unused = unused_options(nullptr, ".petscrc");
  for (const std::string& name : words_) {
    if (std::ranges::count(unused, name, &GivenOption::name) == 0) options.set_aside(name);
  }
  options.add_defaults(unused, Standing::shared);
}

void PetscSession::finish() { check_petsc(PetscFinalize()); }

PetscLoan::PetscLoan() : saved_world_(PETSC_COMM_WORLD) {
  PetscBool running = PETSC_FALSE;
  check_petsc(PetscInitialized(&running));
  if (running == PETSC_TRUE) return;
  // Ranks outside the caller's communicator take no part.
  PETSC_COMM_WORLD = MPI_COMM_SELF;
  check_petsc(PetscOptionsSetValue(nullptr, "-no_signal_handler", nullptr));
  check_petsc(PetscInitializeNoArguments());
  started_ = true;
}

PetscLoan::~PetscLoan() {
  if (!started_) return;
  static_cast<void>(PetscFinalize());
  PETSC_COMM_WORLD = saved_world_;
}

}  // namespace aprelax
