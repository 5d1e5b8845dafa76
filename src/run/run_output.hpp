#pragma once

#include <optional>

#include "run/snapshots.hpp"
#include "solver/simulation.hpp"

namespace aprelax {

/// The lines of an options file that ask for these snapshots.
std::string snapshot_options(const SnapshotTimes& wanted);

/// A run's snapshots, and the file that they go to. All calls are collective.
class RunOutput {
 public:
  /// If the run is `resumed`, the file keeps the snapshots before the current step. One that is not
  /// this run's own is replaced only if `overwrite`.
  RunOutput(Simulation& simulation, const ResultPath& path, const SnapshotTimes& wanted,
            bool resumed, bool overwrite);

  /// Writes those that start from the current step.
  void write_due();
  [[nodiscard]] Index next_step() const;
  [[nodiscard]] Index count() const { return std::ssize(plan_); }
  [[nodiscard]] OutputFile& file() { return *file_; }

 private:
  [[nodiscard]] FieldReader reader_for(const Snapshot& snapshot) const;
  void resume(const ResultPath& path, const OutputLayout& layout, const std::string& options,
              bool overwrite);

  Simulation& simulation_;
  std::vector<Snapshot> plan_;
  Index next_ = 0;
  std::unique_ptr<OutputFile> file_;
};

}  // namespace aprelax
