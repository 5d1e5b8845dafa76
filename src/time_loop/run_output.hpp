#pragma once

#include <optional>
#include <vector>

#include "io/csv_file.hpp"
#include "time_loop/stability_watch.hpp"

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

/// Finds that state on a clock. A time after its end gets the step after its last.
Snapshot locate(const Clock& clock, double time);
/// Lists the times in order and without repeats, from the start to the end, as far as that is
/// known.
std::vector<double> plan_snapshots(const Setup& setup, const SnapshotTimes& wanted);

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

/// Writes the snapshots and the diagnostics that are asked for. All ranks must make each call.
class RunOutput {
 public:
  /// It touches no file yet.
  RunOutput(Simulation& simulation, const RunFiles& files);

  /// Opens the files of a checkpoint's run, which keep the results before the current step. An
  /// output that is not this run's own is replaced only if it may be overwritten.
  void resume(const Notes& notes);
  /// Creates the files that are not yet open, and then runs to the last step as `march` does, with
  /// a stop for each result.
  double march_to_end(StabilityWatch& watch, const std::function<void()>& on_pause);
  /// Returns once the results are on disk.
  void sync();
  void close();

  /// A checkpoint counts only the results before its own step. Those at the step are written again
  /// on resuming, if they are still due then.
  void save(Notes& notes) const;
  [[nodiscard]] Index count() const { return std::ssize(plan_); }

 private:
  [[nodiscard]] VariableSource variables_at(const Snapshot& snapshot) const;
  [[nodiscard]] FieldReader fields_at(const Snapshot& snapshot, const VariableSource& source) const;
  /// Gives all rows of a snapshot in the file: the fields, the equilibria of the relaxed ones, what
  /// the model derives, what the user has defined, and the distribution.
  [[nodiscard]] FieldReader rows_at(const FieldReader& fields, const VariableSource& source,
                                    double time) const;
  void resume_snapshots(const ResultPath& path);
  /// Where a run has ended at a time that was not known before, that becomes the
  /// last. Returns whether that changes the number of snapshots.
  bool end_plan_here();
  /// Returns the next snapshot's place on the present clock.
  [[nodiscard]] Snapshot next_snapshot() const;
  [[nodiscard]] bool is_row_due() const;
  /// Writes the results that start from the current step.
  void write_due();
  /// Rows fall on the steps nearest to the multiples of the interval, and on the last. Where the
  /// step follows the solution, they fall on the first that reach them.
  [[nodiscard]] Index timed_row_after(Index after) const;
  /// A run to a steady state has further rows, since it may end long before its final time.
  [[nodiscard]] Index row_after(Index after) const;

  Simulation& simulation_;
  const RunFiles& files_;
  std::vector<double> plan_;
  Index next_ = 0;
  std::optional<OutputFile> file_;
  std::optional<CsvFile> diagnostics_;
  CsvFile::Mark rows_before_;
};

}  // namespace aprelax
