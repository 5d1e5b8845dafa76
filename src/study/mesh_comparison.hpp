#pragma once

#include "time_loop/error_norms.hpp"

namespace aprelax {

/// Cell averages on one mesh, wherever they lie.
struct MeshValues {
  Index cells = 0;
  /// Collective. Each rank asks for cells of its own choice, or for none.
  FieldReader fetch;
};

/// Values that are spread over the ranks. `read` gives some of this rank's own.
MeshValues spread_values(const Partition& partition, int fields, const FieldReader& read);
/// Those of a run, for as long as it lives.
MeshValues values_of(const Simulation& simulation);

/// The difference of two solutions on one domain, on the coarser of their meshes. The other is
/// averaged onto it: exactly where faces coincide, and else at seventh order. The cells pass
/// through buffers of a fixed size. Collective.
Difference::Result compare_meshes(const MeshValues& one, const MeshValues& other, int fields,
                                  double length, const Communicator& comm);

}  // namespace aprelax
