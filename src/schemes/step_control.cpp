#include "schemes/step_control.hpp"

namespace aprelax {

Step StepControl::sweep(Index number) const {
  Step step{.time = start_ + plan_.start_of(number) * dt_,
            .dt = plan_.length_of(number) * dt_,
            .fastest_wave = fastest_,
            .unit = dt_,
            .order = plan_.order_of(number)};
  for (int back = 0; back < step.order; ++back) step.lengths[back] = plan_.length_of(number - back);
  return step;
}

std::vector<Step> StepControl::sweeps(Range numbers) const {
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

Step StepControl::shortened(Index sweep, double dt) const {
  Step step = this->sweep(sweep);
  step.dt = dt;
  step.lengths[0] = dt / dt_;
  return step;
}

}  // namespace aprelax
