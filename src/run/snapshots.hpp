#pragma once

#include <optional>
#include <vector>

#include "problem/setup.hpp"

namespace aprelax {

/// The snapshots wanted besides the initial and final states.
struct SnapshotTimes {
  std::vector<double> times;
  std::optional<double> interval;
};

/// The state at `time`: that after `step` steps and, unless `ahead` is 0, a shorter one.
struct Snapshot {
  double time = 0;
  Index step = 0;
  double ahead = 0;
};

/// In order and without repeats, from the initial state to the last step.
std::vector<Snapshot> plan_snapshots(const Setup& setup, const SnapshotTimes& wanted);

}  // namespace aprelax
