#pragma once

#include <vector>

#include "support/index.hpp"

namespace aprelax {

/// How data out of equilibrium relax: as size x exp(-rate t), for rates between two bounds.
struct InitialLayer {
  /// Relative to the solution. Even data in equilibrium have a layer of the size of eps.
  double size = 0;
  /// The share of the run's sweeps that following it may add.
  double budget = 1;
  /// Per unit of time, so infinite at eps = 0.
  double slowest_rate = 0;
  double fastest_rate = 0;
  /// The time in which the rest of the solution changes.
  double time_scale = 1;
};

/// How the steps are cut into sweeps. A multistep scheme has no history to start from, and must
/// follow the initial layer, so its early steps are several sweeps each.
class SweepPlan {
 public:
  /// One sweep per step.
  SweepPlan() = default;
  /// For a scheme of this order whose history starts at the first of `steps`.
  SweepPlan(int order, double dt, const InitialLayer& layer, Range steps);

  [[nodiscard]] Index sweeps_before(Index step) const;
  /// The step that a sweep is part of, counted from 1.
  [[nodiscard]] Index step_of(Index sweep) const;
  /// In units of dt. A sweep of length 0 puts the data into equilibrium.
  [[nodiscard]] double length_of(Index sweep) const {
    return sweep < std::ssize(sweeps_) ? sweeps_[sweep].length : 1;
  }
  /// From the start of step 0, in units of dt.
  [[nodiscard]] double start_of(Index sweep) const {
    return sweep < std::ssize(sweeps_) ? sweeps_[sweep].start
                                       : static_cast<double>(step_of(sweep) - 1);
  }
  /// How many sweeps, itself included, its formula spans.
  [[nodiscard]] int order_of(Index sweep) const {
    return sweep < std::ssize(sweeps_) ? sweeps_[sweep].order : order_;
  }
  /// From this sweep on, all are alike.
  [[nodiscard]] Index first_steady_sweep() const { return std::ssize(sweeps_) + order_; }

 private:
  struct Sweep {
    double length = 0;
    int order = 0;
    double start = 0;
  };

  /// `thrift` lengthens the sweeps of the layer.
  void cut_steps(double dt, const InitialLayer& layer, Range steps, double thrift);
  void add(double length);

  int order_ = 1;
  Index first_step_ = 0;
  std::vector<Sweep> sweeps_;
  /// The sweeps before each step from the first.
  std::vector<Index> starts_{0};
};

}  // namespace aprelax
