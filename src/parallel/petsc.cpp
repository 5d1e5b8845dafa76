#include "parallel/petsc.hpp"

#include <cfenv>

#include "support/error.hpp"

namespace aprelax {
namespace {

std::string kept_message;

PetscErrorCode keep_message(MPI_Comm /*comm*/, int /*line*/, const char* /*function*/,
                            const char* /*file*/, PetscErrorCode code, PetscErrorType type,
                            const char* message, void* /*context*/) {
  if (type == PETSC_ERROR_INITIAL && message != nullptr) kept_message = message;
  return code;
}

/// These traps were on before a FloatTraps turned them off.
int wanted_traps = 0;

void set_traps(int traps) {
  if (traps == fegetexcept()) return;
  fedisableexcept(FE_ALL_EXCEPT);
  std::feclearexcept(FE_ALL_EXCEPT);
  feenableexcept(traps);
}

Status status_of(PetscErrorCode code) {
  switch (code) {
    case PETSC_ERR_FILE_OPEN:
    case PETSC_ERR_FILE_WRITE:
      return Status::write_failed;
    // PETSc answers a bad value of one of its own options with these codes.
    case PETSC_ERR_ARG_WRONG:
    case PETSC_ERR_ARG_OUTOFRANGE:
    case PETSC_ERR_ARG_UNKNOWN_TYPE:
    case PETSC_ERR_SUP:
    case PETSC_ERR_USER:
    case PETSC_ERR_USER_INPUT:
    case PETSC_ERR_MEM:
      return Status::bad_input;
    default:
      return Status::internal_error;
  }
}

}  // namespace

void check_petsc(PetscErrorCode code) {
  if (code == 0) return;
  const std::string message = std::exchange(kept_message, {});
  fail(status_of(code), "PETSc: ",
       message.empty() ? concat("error ", static_cast<int>(code))
                       : replace_all(trimmed(message), "\n", " "));
}

QuietPetscErrors::QuietPetscErrors() { check_petsc(PetscPushErrorHandler(keep_message, nullptr)); }

QuietPetscErrors::~QuietPetscErrors() { static_cast<void>(PetscPopErrorHandler()); }

PetscDatabase::PetscDatabase(const std::map<std::string, std::string>& options) {
  check_petsc(PetscOptionsCreate(options_.receive()));
  for (const auto& [name, value] : options)
    check_petsc(PetscOptionsSetValue(get(), name.c_str(), value.empty() ? nullptr : value.c_str()));
}

FloatTraps::FloatTraps(bool on) : before_(fegetexcept()), wanted_before_(wanted_traps) {
  wanted_traps |= before_;
  set_traps(on ? wanted_traps : 0);
}

FloatTraps::~FloatTraps() {
  set_traps(before_);
  wanted_traps = wanted_before_;
}

}  // namespace aprelax
