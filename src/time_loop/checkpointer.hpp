#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "io/checkpoint_file.hpp"
#include "support/stopwatch.hpp"

namespace aprelax {

struct CheckpointPolicy {
  ResultPath path;
  double interval = 0;
  std::optional<double> wall_time;
  bool resume = false;
};

/// Decides when a job checkpoints and when it stops. All ranks must make each call.
/// Without a policy it does nothing.
class Checkpointer {
 public:
  /// Holds what a computation needs to go on. With no arrays it starts from the initial data.
  struct Contents {
    Notes notes;
    std::vector<DistributedRows> arrays;
  };
  using Describe = std::function<Contents()>;

  struct Settings {
    CheckpointPolicy policy;
    /// These are the job's identity, which goes into every checkpoint.
    std::string options;
    Notes notes;
    Tables tables;
    /// The job goes on from this checkpoint, unless it is null.
    std::shared_ptr<const SavedCheckpoint> saved;
    /// That checkpoint already names this job's result files.
    bool knows_files = false;
    /// It is the end of this very job.
    bool finished = false;
    /// It has run since the job began.
    Stopwatch clock;
  };

  Checkpointer() = default;
  Checkpointer(Communicator comm, Settings settings)
      : comm_(std::move(comm)), settings_(std::move(settings)) {}

  [[nodiscard]] const SavedCheckpoint* saved() const { return settings_.saved.get(); }
  /// The checkpoint shows that an earlier job did all that is asked.
  [[nodiscard]] bool already_finished() const { return settings_.finished; }

  /// Call this before any result file is made, so that the same command will know them for its own.
  void begin(const Describe& describe);
  /// Checkpoints when the interval has passed, on a signal, or near the wall time. In the last two
  /// cases it then throws Status::stopped. `bytes` is the size of the arrays.
  void pause(const Describe& describe, double bytes, const std::function<std::string()>& where);
  void finish(const Describe& describe);

 private:
  void save(const Describe& describe, bool complete);

  std::optional<Communicator> comm_;
  Settings settings_;
  double last_save_ = 0;
  double last_pause_ = 0;
  double longest_gap_ = 0;
  /// It is that of a slow disk, until a large checkpoint has been timed.
  double seconds_per_byte_ = 1e-8;
};

}  // namespace aprelax
