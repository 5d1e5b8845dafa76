#pragma once

#include <petscts.h>

#include "simulation/mesh_vec.hpp"
#include "simulation/stepper.hpp"

namespace aprelax {

/// Holds a TS with options of its own, and runs its monitors and views. All active ranks must make
/// each call, with its database in force.
class ViewedTs {
 public:
  /// Unless `with_solution` is set, `state` is an empty Vec.
  ViewedTs(const Setup& setup, const Partition& partition,
           const std::map<std::string, std::string>& options, bool with_solution);

  /// Call it once the TS has its equations. Refuses a monitor that PETSc does not know.
  void set_from_options() const;
  void monitor(Index step, double time) const;
  /// Prints the views that are due at the end of the run.
  void view() const;
  [[nodiscard]] std::vector<std::string> unused_options() const;

  PetscDatabase database;
  OwnedVec state;
  PetscOwner<TS, TSDestroy> ts;
};

/// Returns whether an option of TS only prints, and so changes no result.
bool only_prints(const std::string& option);

/// Returns whether such an option works with our own schemes too.
bool serves_every_scheme(const std::string& option);

/// Wraps one of our own steppers in the monitors and views that the options ask for.
std::unique_ptr<Stepper> with_monitors(std::unique_ptr<Stepper> stepper,
                                       const Surroundings& around);

}  // namespace aprelax
