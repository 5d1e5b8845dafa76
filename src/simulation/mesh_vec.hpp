#pragma once

#include "io/output_file.hpp"
#include "mesh/dmda.hpp"
#include "setup/setup.hpp"

// These functions give the mesh as a DMDA and the fields as a Vec. Those cost several times the
// memory of the state, so they are made only on request.
namespace aprelax {

/// Makes a point at each cell's centre, split as the partition is. All active ranks must call it.
OwnedDm create_mesh_dmda(const Setup& setup, const Partition& partition);

/// Creates a Vec on a new such DMDA. All active ranks must call it.
OwnedVec create_mesh_vec(const Setup& setup, const Partition& partition);

/// Sets this rank's cells, without communication.
void fill_mesh_vec(Vec vector, const Partition& partition, const FieldReader& read);

/// Answers -dm_view, if it is given. All ranks must call it, even idle ones.
void view_mesh(const Setup& setup, const Partition& partition);

}  // namespace aprelax
