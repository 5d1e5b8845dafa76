#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "problem/setup.hpp"
#include "run/checkpointer.hpp"
#include "run/error_norms.hpp"
#include "run/reporter.hpp"
#include "run/stability_watch.hpp"

namespace aprelax {

/// For each eps, its levels from coarse to fine.
using StudyPlan = std::vector<std::vector<Setup>>;

/// All levels of one eps share the bounds and the CFL number.
StudyPlan plan_study(const Problem& problem, Index levels, const std::vector<double>& eps_values);

double cell_updates(const Setup& setup);
double cell_updates(const StudyPlan& plan);

/// Two levels are in memory at most: the finest, and one of half its size.
inline constexpr double kStudyStateCopies = 1.5;

/// A level's errors in the three norms.
struct Convergence {
  Norms errors{};
  /// Unset without an error before this one, and where either is round-off.
  std::array<std::optional<double>, 3> orders;
  /// Whether each error is no more than rounding explains.
  std::array<bool, 3> round_off{};
};

struct StudyRow {
  double eps = 0;
  Index cells = 0;
  double dx = 0;
  double dt = 0;
  /// From the level before.
  Convergence difference;
  /// From the exact solution.
  std::optional<Convergence> exact;
  double seconds = 0;
};

struct StudySummary {
  double stepping_seconds = 0;
  /// In that time; a resumed study did more before.
  double cell_updates = 0;
  /// The largest change of each conserved total over the levels.
  std::vector<double> largest_drift;
  NeededBounds needed;
};

/// Called on every rank.
struct StudyListener {
  /// Once files may be created.
  std::function<void()> on_start = [] {};
  /// As each row is finished; first for those that a checkpoint holds.
  std::function<void(const StudyRow&)> on_row;
  /// Before the checkpoint marks the study as finished.
  std::function<void()> on_end = [] {};
};

/// Collective.
StudySummary run_study(const StudyPlan& plan, const Communicator& comm, const Reporter& reporter,
                       const StudyListener& listener, Checkpointer checkpointer = {});

}  // namespace aprelax
