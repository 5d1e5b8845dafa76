#pragma once

#include <petscdmda.h>

#include "parallel/communicator.hpp"
#include "parallel/petsc.hpp"

namespace aprelax {

using OwnedDm = PetscOwner<DM, DMDestroy>;
using OwnedVec = PetscOwner<Vec, VecDestroy>;

template <class Work>
void reading(Vec vector, Work work) {
  const double* values = nullptr;
  check_petsc(VecGetArrayRead(vector, &values));
  work(values);
  check_petsc(VecRestoreArrayRead(vector, &values));
}

template <class Work>
void writing(Vec vector, Work work) {
  double* values = nullptr;
  check_petsc(VecGetArray(vector, &values));
  work(values);
  check_petsc(VecRestoreArray(vector, &values));
}

struct DmdaShape {
  Index points;
  Index values_per_point;
  Index ghosts;
  bool periodic;
  /// A prefix for its options keeps -dm_view from showing this DMDA.
  const char* prefix;
};

/// Creates a 1D DMDA that is split evenly. Its local vectors have ghosts at the domain's ends too.
inline OwnedDm create_dmda(const Communicator& comm, const DmdaShape& shape) {
  OwnedDm dm;
  check_petsc(DMDACreate1d(comm.get(), shape.periodic ? DM_BOUNDARY_PERIODIC : DM_BOUNDARY_GHOSTED,
                           static_cast<PetscInt>(shape.points),
                           static_cast<PetscInt>(shape.values_per_point),
                           static_cast<PetscInt>(shape.ghosts), nullptr, dm.receive()));
  check_petsc(DMSetOptionsPrefix(dm.get(), shape.prefix));
  check_petsc(DMSetUp(dm.get()));
  return dm;
}

}  // namespace aprelax
