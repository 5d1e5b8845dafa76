#pragma once

#include <petscdmda.h>

#include <functional>

#include "aprelax/aprelax.hpp"

// These functions give results as PETSc's Vec. The caller must have started PETSc.
//
// A Vec lies on a DMDA, which VecGetDM gives: a point for each cell, with named fields and the cell
// centres as coordinates. A mesh of very few cells leaves the last ranks of `comm` without any, and
// the Vec is then on a communicator of the others.
namespace aprelax {

/// The Vec is lent for the call. An exception ends the run with an Error on every rank.
using SnapshotFunction = std::function<void(double time, Vec fields)>;

struct VecSolution {
  double time = 0;
  std::int64_t steps = 0;
  /// The caller destroys this final state. It is null on a rank without cells, and for -dry_run.
  Vec fields = nullptr;
  std::vector<std::string> warnings;
};

/// Works as solve does. The ranks with cells call `on_snapshot` together at the start, at the times
/// of -output_times and -output_interval, and at the end, with or without -output.
VecSolution solve_to_vec(MPI_Comm comm, const std::string& options,
                         const SnapshotFunction& on_snapshot = {});

}  // namespace aprelax
