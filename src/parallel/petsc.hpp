#pragma once

#include <petscsys.h>

#include <utility>

namespace aprelax {

/// Throws an Error with PETSc's message unless `code` is 0.
void check_petsc(PetscErrorCode code);

/// While alive, PETSc keeps its error messages for check_petsc instead of printing tracebacks.
class QuietPetscErrors {
 public:
  QuietPetscErrors();
  ~QuietPetscErrors();
  QuietPetscErrors(const QuietPetscErrors&) = delete;
  QuietPetscErrors& operator=(const QuietPetscErrors&) = delete;
};

/// Owns a PETSc object.
template <class Handle, PetscErrorCode (*Destroy)(Handle*)>
class PetscOwner {
 public:
  PetscOwner() = default;
  PetscOwner(PetscOwner&& other) noexcept : handle_(std::exchange(other.handle_, nullptr)) {}
  PetscOwner& operator=(PetscOwner&& other) noexcept {
    std::swap(handle_, other.handle_);
    return *this;
  }
  // A destructor has nobody to report to.
  ~PetscOwner() { static_cast<void>(Destroy(&handle_)); }

  [[nodiscard]] Handle get() const { return handle_; }
  /// For the call that creates the object.
  Handle* receive() { return &handle_; }

 private:
  Handle handle_ = nullptr;
};

}  // namespace aprelax
