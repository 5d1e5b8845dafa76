#pragma once

#include <cstdlib>

#include "harness/files.hpp"

namespace aprelax::test {

/// Lets Open MPI run as root and on few cores, and start quickly on one node.
inline void prepare_environment() {
  // Tests that run side by side would remove each other's session folders.
  static const ScratchFolder sessions;
  setenv("OMPI_MCA_orte_tmpdir_base", (sessions / "").c_str(), 0);
  setenv("OMPI_ALLOW_RUN_AS_ROOT", "1", 0);
  setenv("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1", 0);
  setenv("OMPI_MCA_rmaps_base_oversubscribe", "1", 0);
  setenv("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe", 0);
  setenv("OMPI_MCA_hwloc_base_binding_policy", "none", 0);
  setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  // Or a rank that waits takes the core from the one that it waits for, or from another test.
  setenv("OMPI_MCA_mpi_yield_when_idle", "1", 0);
  setenv("OMPI_MCA_pml", "ob1", 0);
  setenv("OMPI_MCA_btl", "self,vader", 0);
  setenv("OMPI_MCA_odls_base_sigkill_timeout", "0", 0);
  unsetenv("PETSC_OPTIONS");
}

}  // namespace aprelax::test
