#pragma once

#include <petscts.h>

#include "simulation/mesh_vec.hpp"
#include "simulation/stepper.hpp"

namespace aprelax {

/// A TS with options of its own, and what it prints. Calls need its database in force, and are
/// collective over the active ranks.
class ViewedTs {
 public:
  /// Without the solution, its Vec is empty.
  ViewedTs(const Setup& setup, const Partition& partition,
           const std::map<std::string, std::string>& options, bool with_solution);

  /// Call it once the TS has its equations. Refuses a monitor that PETSc does not know.
  void set_from_options() const;
  void monitor(Index step, double time) const;
  /// At the end of the run.
  void view() const;
  /// The options that PETSc has not asked for.
  [[nodiscard]] std::vector<std::string> unused_options() const;

  PetscDatabase database;
  OwnedVec state;
  PetscOwner<TS, TSDestroy> ts;
};

/// Whether an option of TS only prints, and changes no result.
bool only_prints(const std::string& option);

/// Whether such an option works with our own schemes too.
bool serves_every_scheme(const std::string& option);

/// One of our own steppers, with the monitors and views that the options ask for.
std::unique_ptr<Stepper> with_monitors(std::unique_ptr<Stepper> stepper,
                                       const Surroundings& around);

}  // namespace aprelax
