#pragma once

#include "support/index.hpp"

namespace aprelax::test {

/// What this rank has asked of MPI so far, PETSc's calls included.
struct Traffic {
  Index sends = 0;
  Index collectives = 0;
};

Traffic mpi_traffic();

}  // namespace aprelax::test
