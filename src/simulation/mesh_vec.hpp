#pragma once

#include "io/output_file.hpp"
#include "mesh/dmda.hpp"
#include "problem/setup.hpp"

// The mesh and the fields as PETSc's users know them. They cost several times the memory of the
// state, so they are made only on request. All calls are collective over the active ranks.
namespace aprelax {

/// A point for each cell, split as the partition is, with named fields and the cell centres.
OwnedDm create_mesh_dmda(const Setup& setup, const Partition& partition);

/// A Vec on a new such DMDA.
OwnedVec create_mesh_vec(const Setup& setup, const Partition& partition);

/// Sets this rank's cells. Not collective.
void fill_mesh_vec(Vec vector, const Partition& partition, const FieldReader& read);

/// Answers -dm_view, if it is given. Collective over all ranks.
void view_mesh(const Setup& setup, const Partition& partition);

}  // namespace aprelax
