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
  [[nodiscard]] std::vector<Step> sweeps(Range numbers) const;
  /// Returns a sweep that is cut short, as a snapshot between two steps needs.
  [[nodiscard]] Step shortened(Index sweep, double dt) const;

 private:
  [[nodiscard]] Step sweep(Index number) const;

  double start_;
  double dt_;
  double fastest_;
  SweepPlan plan_;
};

}  // namespace aprelax
