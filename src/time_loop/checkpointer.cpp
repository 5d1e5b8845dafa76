#include "time_loop/checkpointer.hpp"

#include <array>

#include "support/error.hpp"
#include "support/stop_signal.hpp"

namespace aprelax {

void Checkpointer::save(const Describe& describe, bool complete) {
  if (!comm_) return;
  Contents contents = describe();
  contents.notes.merge(settings_.notes);
  contents.notes.set_count("complete", complete ? 1 : 0);
  write_checkpoint(*comm_, settings_.policy.path, settings_.options, contents.notes,
                   contents.arrays, settings_.tables);
  last_save_ = settings_.clock.seconds();
}

void Checkpointer::begin(const Describe& describe) {
  if (!settings_.knows_files) save(describe, false);
  last_save_ = last_pause_ = settings_.clock.seconds();
}

void Checkpointer::finish(const Describe& describe) {
  if (!settings_.finished) save(describe, true);
}

void Checkpointer::pause(const Describe& describe, double bytes,
                         const std::function<std::string()>& where) {
  if (!comm_) return;
  const CheckpointPolicy& policy = settings_.policy;
  const double now = settings_.clock.seconds();
  longest_gap_ = std::max(longest_gap_, now - last_pause_);
  // The reserve is twice the time to reach the next pause and to write there. The scheduler's clock
  // also counts the start and the end of the job, which get this share, within bounds in seconds.
  constexpr double kLaunchShare = 0.02;
  constexpr double kShortestLaunch = 0.5;
  constexpr double kLongestLaunch = 30;
  const double reserve =
      2 * (longest_gap_ + bytes * seconds_per_byte_) +
      std::clamp(kLaunchShare * policy.wall_time.value_or(0), kShortestLaunch, kLongestLaunch);
  std::array<Index, 3> reasons{stop_signal(),
                               policy.wall_time && now + reserve >= *policy.wall_time ? 1 : 0,
                               now - last_save_ >= policy.interval ? 1 : 0};
  comm_->reduce(reasons, MPI_MAX);
  const auto [signal, late, due] = reasons;
  if (signal + late + due > 0) {
    save(describe, false);
    constexpr double kWorthTiming = 1e7;
    if (bytes > kWorthTiming) seconds_per_byte_ = (last_save_ - now) / bytes;
  }
  last_pause_ = settings_.clock.seconds();
  if (signal + late == 0) return;
  fail(Status::stopped, "stopped by ",
       signal != 0 ? signal_name(static_cast<int>(signal)) : "-wall_time", " at ", where(),
       "; the checkpoint is in ", in_quotes(policy.path.path), ", and the same command",
       policy.resume ? "" : " with -resume", " goes on from there");
}

}  // namespace aprelax
