#pragma once

#include "schemes/scheme_kinds.hpp"
#include "schemes/sweep_plan.hpp"

namespace aprelax {

/// Chooses the time and the length of each sweep, for equal steps of `dt` that a plan cuts up.
class StepControl {
 public:
  StepControl(const SchemeKind& kind, const Grid& grid, double start, double dt, SweepPlan plan)
      : start_(start),
        dt_(dt),
        fastest_(kind.largest_cfl * grid.dx() / dt),
        plan_(std::move(plan)) {}

  [[nodiscard]] const SweepPlan& plan() const { return plan_; }

  [[nodiscard]] std::vector<Step> sweeps(Range numbers) const {
    std::vector<Step> steps;
    steps.reserve(numbers.size());
    double start = 0;
    for (Index number = numbers.begin; number < numbers.end; ++number) {
      if (steps.empty() || number <= plan_.first_steady_sweep()) {
        steps.push_back(sweep(number));
        start = plan_.start_of(number);
      } else {
        steps.push_back(steps.back());
        steps.back().time = start_ + ++start * dt_;
      }
    }
    return steps;
  }

  /// Returns a sweep that is cut short, as a snapshot between two steps needs.
  [[nodiscard]] Step shortened(Index sweep, double dt) const {
    Step step = this->sweep(sweep);
    step.dt = dt;
    step.lengths[0] = dt / dt_;
    return step;
  }

 private:
  [[nodiscard]] Step sweep(Index number) const {
    Step step{.time = start_ + plan_.start_of(number) * dt_,
              .dt = plan_.length_of(number) * dt_,
              .fastest_wave = fastest_,
              .unit = dt_,
              .order = plan_.order_of(number),
              .jump = plan_.jump() * dt_,
              .path_tolerance = plan_.path_tolerance(number)};
    for (int back = 0; back < step.order; ++back)
      step.lengths[back] = plan_.length_of(number - back);
    return step;
  }

  double start_;
  double dt_;
  double fastest_;
  SweepPlan plan_;
};

}  // namespace aprelax
