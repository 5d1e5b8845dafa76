#include "job/petsc_session.hpp"

#include <cstdlib>

#include "options/catalogue.hpp"
#include "support/error.hpp"

namespace aprelax {

PetscSession::PetscSession(const std::vector<GivenOption>& options) : words_{"aprelax"} {
  std::string yaml_files;
  for (const GivenOption& option : options) {
    words_.push_back(option.name);
    if (option.name == "-options_string_yaml") yaml_files += origin_prefix(option.origin);
    if (!option.value || option.name == "-help") continue;
    // PETSc would take a value such as -x for the next option; Options removes the space again.
    const bool is_ours = find_option(option.name) != nullptr;
    words_.push_back(is_ours && option.value->starts_with('-') ? " " + *option.value
                                                               : *option.value);
  }
  // It would answer a signal with a traceback.
  words_.emplace_back("-no_signal_handler");
  for (std::string& word : words_) pointers_.push_back(word.data());
  pointers_.push_back(nullptr);

  unsetenv("PETSC_OPTIONS");  // already among the options
  int count = static_cast<int>(words_.size());
  char** arguments = pointers_.data();
  try {
    const QuietPetscErrors quiet;
    check_petsc(PetscInitialize(&count, &arguments, nullptr, nullptr));
  } catch (const Error& error) {
    refuse(yaml_files, error.what(),
           yaml_files.empty() ? "" : "; in YAML, indent with spaces and put formulas in quotes");
  }
}

void PetscSession::finish() {
  // Not popped: the stack of handlers does not outlive PETSc.
  static const auto* quiet = new QuietPetscErrors;
  static_cast<void>(quiet);
  check_petsc(PetscFinalize());
}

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
