#pragma once

#include "simulation/simulation.hpp"
#include "time_loop/reporter.hpp"

namespace aprelax {

/// Holds the least bounds that would have bounded every state seen, where the run's own did not.
struct NeededBounds {
  std::optional<double> beta;
  std::optional<double> speed_bound;
  /// These are 0 where the model's own grid did.
  GridNeeds grid{};
};

/// Warns, once each, when states leave what beta and the speed bound allow, when beta
/// relaxes slow cells too fast, and when a reaction front is not resolved.
/// One watch can serve all levels of a study.
class StabilityWatch {
 public:
  explicit StabilityWatch(Reporter reporter) : reporter_(std::move(reporter)) {}

  /// Returns the steps between looks, which depend on neither the ranks nor the block depth.
  static Index interval(const Setup& setup);

  /// All ranks must call it.
  void look(Simulation& simulation);
  [[nodiscard]] const NeededBounds& needed() const { return needed_; }

  void save(Notes& notes) const;
  void restore(const Notes& notes);

 private:
  void judge_grid(const Simulation& simulation, GridNeeds needs);
  void look_at_slow_cells(const Simulation& simulation);

  Reporter reporter_;
  NeededBounds needed_;
  bool warned_of_slow_cells_ = false;
  bool warned_of_front_ = false;
};

/// Advances a run that is not finished to the `target` step, which may move when the clock changes.
/// It pauses now and then for the watch and for `on_pause`, and returns the seconds spent outside
/// the second. All ranks must call it.
double march(Simulation& simulation, const std::function<Index()>& target, StabilityWatch& watch,
             const std::function<void()>& on_pause);

}  // namespace aprelax
