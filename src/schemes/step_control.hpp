#pragma once

#include <vector>

#include "schemes/scheme.hpp"
#include "schemes/sweep_plan.hpp"

namespace aprelax {

/// Divides a stretch of the run into equal steps: all of it, or an epoch of a step that follows the
/// solution.
struct Clock {
  double end = 0;
  /// The run has taken so many steps at the `end`, and the `first` so many at the `start`.
  Index steps = 0;
  double start = 0;
  Index first = 0;
  /// The steps before the start had these lengths, the latest first.
  std::array<double, kLongestSpan - 1> earlier{};

  [[nodiscard]] double dt() const {
    return steps > first ? (end - start) / static_cast<double>(steps - first) : 0;
  }
  [[nodiscard]] double time(Index step) const {
    return step == steps ? end : start + static_cast<double>(step - first) * dt();
  }
  /// Returns the length of the step that ends at this one.
  [[nodiscard]] double dt_before(Index step) const {
    return step > first ? dt() : earlier.at(first - step);
  }
};

/// Gives the time and the length of each sweep, for the steps of a clock that a plan cuts up.
class StepControl {
 public:
  /// The plan was made for steps of the length `unit`. In one step, a wave may go as far as
  /// `reach`.
  StepControl(SweepPlan plan, double unit, double reach)
      : plan_(std::move(plan)), unit_(unit), reach_(reach) {}

  [[nodiscard]] const SweepPlan& plan() const { return plan_; }

  [[nodiscard]] std::vector<Step> sweeps(const Clock& clock, Range numbers) const {
    std::vector<Step> steps;
    steps.reserve(numbers.size());
    const Index steady =
        std::max(plan_.first_steady_sweep(),
                 clock.first == 0 ? 0 : plan_.sweeps_before(clock.first) + kLongestSpan);
    const double dt = clock.dt();
    double start = 0;
    for (Index number = numbers.begin; number < numbers.end; ++number) {
      if (steps.empty() || number <= steady) {
        steps.push_back(sweep(clock, number));
        start = plan_.start_of(number) - static_cast<double>(clock.first);
      } else {
        steps.push_back(steps.back());
        steps.back().time = clock.start + ++start * dt;
      }
    }
    return steps;
  }

  /// Returns a sweep that is cut short, as a snapshot between two steps needs.
  [[nodiscard]] Step shortened(const Clock& clock, Index sweep, double dt) const {
    Step step = this->sweep(clock, sweep);
    step.dt = dt;
    step.fastest_wave = reach_ / dt;
    step.lengths[0] = dt / unit_;
    return step;
  }

 private:
  [[nodiscard]] Step sweep(const Clock& clock, Index number) const {
    Step step{.time = clock.start +
                      (plan_.start_of(number) - static_cast<double>(clock.first)) * clock.dt(),
              .dt = plan_.length_of(number) * clock.dt(),
              .fastest_wave = reach_ / clock.dt(),
              .unit = unit_,
              .order = plan_.order_of(number),
              .jump = plan_.jump() * unit_,
              .path_tolerance = plan_.path_tolerance(number)};
    for (int back = 0; back < step.order; ++back) {
      step.lengths[back] =
          plan_.length_of(number - back) * (clock.dt_before(plan_.step_of(number - back)) / unit_);
    }
    return step;
  }

  SweepPlan plan_;
  double unit_;
  double reach_;
};

}  // namespace aprelax
