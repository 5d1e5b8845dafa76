#pragma once

#include <petscsys.h>

#include <map>
#include <string>
#include <utility>

namespace aprelax {

/// Throws an Error with PETSc's message unless `code` is 0.
void check_petsc(PetscErrorCode code);

/// While this lives, PETSc keeps its error messages for check_petsc and prints no tracebacks.
class QuietPetscErrors {
 public:
  QuietPetscErrors();
  ~QuietPetscErrors();
  QuietPetscErrors(const QuietPetscErrors&) = delete;
  QuietPetscErrors& operator=(const QuietPetscErrors&) = delete;
};

template <class Handle, PetscErrorCode (*Destroy)(Handle*)>
class PetscOwner {
 public:
  PetscOwner() = default;
  PetscOwner(PetscOwner&& other) noexcept : handle_(std::exchange(other.handle_, nullptr)) {}
  PetscOwner& operator=(PetscOwner&& other) noexcept {
    std::swap(handle_, other.handle_);
    return *this;
  }
  ~PetscOwner() { static_cast<void>(Destroy(&handle_)); }

  [[nodiscard]] Handle get() const { return handle_; }
  [[nodiscard]] Handle release() { return std::exchange(handle_, nullptr); }
  /// Returns the address to pass to the call that creates the object.
  Handle* receive() { return &handle_; }

 private:
  Handle handle_ = nullptr;
};

/// Owns a database of options that is separate from PETSc's global one.
class PetscDatabase {
 public:
  explicit PetscDatabase(const std::map<std::string, std::string>& options = {});

  /// While this lives, PETSc reads its options from the database. A database allows only one.
  class InForce {
   public:
    explicit InForce(const PetscDatabase& database) {
      check_petsc(PetscOptionsPush(database.get()));
    }
    ~InForce() { static_cast<void>(PetscOptionsPop()); }
    InForce(const InForce&) = delete;
    InForce& operator=(const InForce&) = delete;
  };

  [[nodiscard]] PetscOptions get() const { return options_.get(); }

 private:
  PetscOwner<PetscOptions, PetscOptionsDestroy> options_;
};

/// While it lives, this turns off the floating-point traps that -fp_trap or a caller has set, or
/// turns them on again. Our arithmetic raises harmless exceptions in SIMD lanes past the end of a
/// row, in the branch that is not taken, and in probing a model for its bounds.
class FloatTraps {
 public:
  explicit FloatTraps(bool on);
  ~FloatTraps();
  FloatTraps(const FloatTraps&) = delete;
  FloatTraps& operator=(const FloatTraps&) = delete;

 private:
  int before_;
  int wanted_before_;
};

}  // namespace aprelax
