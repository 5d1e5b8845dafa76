#pragma once

#include <petscdmda.h>

#include "parallel/communicator.hpp"
#include "parallel/petsc.hpp"

namespace aprelax {

using OwnedDm = PetscOwner<DM, DMDestroy>;
using OwnedVec = PetscOwner<Vec, VecDestroy>;

struct DmdaShape {
  Index points;
  Index values_per_point;
  Index ghosts;
  bool periodic;
  /// Options prefix; without one, -dm_view shows this DMDA.
  const char* prefix;
};

/// A 1D DMDA, split evenly. Its local vectors have ghosts at the ends of the domain too.
inline OwnedDm create_dmda(const Communicator& comm, const DmdaShape& shape) {
  OwnedDm dm;
  check_petsc(DMDACreate1d(comm.get(), shape.periodic ? DM_BOUNDARY_PERIODIC : DM_BOUNDARY_GHOSTED,
                           static_cast<PetscInt>(shape.points),
                           static_cast<PetscInt>(shape.values_per_point),
                           static_cast<PetscInt>(shape.ghosts), nullptr, dm.receive()));
  if (shape.prefix != nullptr) check_petsc(DMSetOptionsPrefix(dm.get(), shape.prefix));
  check_petsc(DMSetUp(dm.get()));
  return dm;
}

}  // namespace aprelax
