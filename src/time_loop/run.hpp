#pragma once

#include <optional>
#include <vector>

#include "time_loop/checkpointer.hpp"
#include "time_loop/error_norms.hpp"
#include "time_loop/run_output.hpp"

namespace aprelax {

struct RunSummary {
  Index steps = 0;
  double time = 0;
  bool is_steady = false;
  /// These cover stepping, exchanges and checks, but not the set-up and the output.
  double stepping_seconds = 0;
  /// These were made in that time. A resumed run made more before.
  double cell_updates = 0;
  std::vector<double> initial_totals;
  std::vector<double> final_totals;
  std::vector<double> wall_loads;
  Index snapshots = 0;
  NeededBounds needed;
  std::optional<Norms> true_errors;
};

/// Takes one run from start to end, on all ranks. It replaces existing files, unless it resumes.
RunSummary run(const Setup& setup, const RunFiles& files, const Communicator& comm,
               const Reporter& reporter, Checkpointer checkpointer = {},
               const std::function<void(const Simulation&)>& at_end = {});

}  // namespace aprelax
