#pragma once

#include "time_loop/error_norms.hpp"

namespace aprelax {

/// Gives access to the cell averages on one mesh, wherever they are stored.
struct MeshValues {
  Index cells = 0;
  /// All ranks must call it together. Each asks for cells of its own choice, or for none.
  FieldReader fetch;
};

/// Returns values that are spread over the ranks. `read` reads this rank's own cells.
MeshValues spread_values(const Partition& partition, int fields, const FieldReader& read);
/// The result is valid for as long as the simulation lives.
MeshValues values_of(const Simulation& simulation);

/// Returns the difference of two solutions on one domain, on the coarser of their meshes. The cells
/// pass through buffers of a fixed size. The call is collective.
Difference::Result compare_meshes(const MeshValues& one, const MeshValues& other, int fields,
                                  double length, const Communicator& comm);

}  // namespace aprelax
