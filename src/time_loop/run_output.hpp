#pragma once

#include <optional>
#include <vector>

#include "setup/setup.hpp"
#include "simulation/simulation.hpp"

namespace aprelax {

/// These snapshots are wanted besides the initial and final states.
struct SnapshotTimes {
  std::vector<double> times;
  std::optional<double> interval;
};

/// The state at `time` is that after `step` steps and, unless `ahead` is 0, a shorter one.
struct Snapshot {
  double time = 0;
  Index step = 0;
  double ahead = 0;
};

/// Lists them in order and without repeats, from the initial state to the last step.
std::vector<Snapshot> plan_snapshots(const Setup& setup, const SnapshotTimes& wanted);

struct RunFiles {
  std::optional<ResultPath> output;
  SnapshotTimes snapshots;
  /// The output has the distribution too.
  bool has_distribution = false;
  std::optional<ResultPath> diagnostics;
  std::optional<double> diagnostics_interval;
  bool overwrite = false;
  /// All ranks call it with each snapshot, whether or not there is an output file.
  std::function<void(const Simulation&, double time, const FieldReader&)> on_snapshot{};
};

/// Takes a run's snapshots, and passes them on. All ranks must make each call.
class RunOutput {
 public:
  /// If the run is `resumed`, the file keeps the snapshots before the current step. One that is not
  /// this run's own is replaced only if it may be overwritten.
  RunOutput(Simulation& simulation, const RunFiles& files, bool resumed);

  /// Writes those that start from the current step.
  void write_due();
  [[nodiscard]] Index next_step() const;
  [[nodiscard]] Index count() const { return std::ssize(plan_); }
  /// It is null without an output file.
  [[nodiscard]] OutputFile* file() { return file_.get(); }

 private:
  [[nodiscard]] VariableSource variables_at(const Snapshot& snapshot) const;
  [[nodiscard]] FieldReader fields_at(const Snapshot& snapshot, const VariableSource& source) const;
  /// Gives all rows of a snapshot in the file: the fields, the equilibria of the relaxed ones, what
  /// the model derives, what the user has defined, and the distribution.
  [[nodiscard]] FieldReader rows_at(const FieldReader& fields, const VariableSource& source,
                                    double time) const;
  void resume(const ResultPath& path, const OutputLayout& layout, const std::string& options,
              bool overwrite);

  Simulation& simulation_;
  const RunFiles& files_;
  std::vector<Snapshot> plan_;
  Index next_ = 0;
  std::unique_ptr<OutputFile> file_;
};

}  // namespace aprelax
