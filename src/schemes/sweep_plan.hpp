#pragma once

#include <cmath>
#include <vector>

#include "support/row_math.hpp"

namespace aprelax {

/// Data out of equilibrium relax as size x exp(-rate t), for rates between two bounds.
struct InitialLayer {
  /// It is relative to the solution. Even data in equilibrium have a layer of the size of eps.
  double size = 0;
  /// Following the layer may add this share of the run's sweeps.
  double budget = 1;
  /// The rates are per unit of time, so they are infinite at eps = 0.
  double slowest_rate = 0;
  double fastest_rate = 0;
  /// The rest of the solution changes within this time.
  double time_scale = 1;
  /// Where the end of the layer depends on its path, that moves between these times. Otherwise
  /// both are 0.
  Extrema path{0, 0};
  /// A jump over the layer may go to the equilibrium. Otherwise slower processes must be left.
  bool ends_in_equilibrium = true;
  /// The sweeps that accuracy asks for are cut to this share.
  double care = 1;
  /// The relaxation oscillates at frequencies in this range, or else both are 0.
  Extrema oscillation{0, 0};
};

/// Says how the steps are cut into sweeps. A scheme of high order must follow the initial layer,
/// and a multistep one must build up its history, so early steps may be several sweeps each. Times
/// and lengths are in units of a step.
class SweepPlan {
 public:
  /// Plans for a scheme of this order whose history starts at the first of `steps`. At order 1,
  /// each step is one sweep.
  SweepPlan(int order, bool has_history, double dt, const InitialLayer& layer, Range steps);

  [[nodiscard]] Index sweeps_before(Index step) const;
  /// Returns the step that a sweep is part of, counted from 1.
  [[nodiscard]] Index step_of(Index sweep) const;
  /// A sweep of length 0 relaxes the data for this time, which may be infinite.
  [[nodiscard]] double jump() const { return jump_; }
  /// It is above 0 for a sweep that must follow the path of the relaxation.
  [[nodiscard]] double path_tolerance(Index sweep) const;
  [[nodiscard]] int order() const { return order_; }
  [[nodiscard]] double length_of(Index sweep) const {
    return sweep < std::ssize(sweeps_) ? sweeps_[sweep].length : 1;
  }
  [[nodiscard]] double start_of(Index sweep) const {
    return sweep < std::ssize(sweeps_) ? sweeps_[sweep].start
                                       : static_cast<double>(step_of(sweep) - 1);
  }
  /// Returns how many sweeps, itself included, its formula spans.
  [[nodiscard]] int order_of(Index sweep) const {
    return !has_history_ ? 1 : sweep < std::ssize(sweeps_) ? sweeps_[sweep].order : order_;
  }
  /// From this sweep on, all are alike.
  [[nodiscard]] Index first_steady_sweep() const {
    return std::ssize(sweeps_) + order_ + followed_steps_;
  }

 private:
  struct Sweep {
    double length = 0;
    int order = 0;
    double start = 0;
  };

  /// The sweeps in the layer are `stretch` times as long as accuracy asks.
  void cut_steps(double dt, const InitialLayer& layer, Range steps, double stretch);
  void add(double length);

  int order_;
  bool has_history_;
  Index first_step_;
  double jump_ = INFINITY;
  Index followed_steps_ = 0;
  std::vector<Sweep> sweeps_;
  /// It counts the sweeps before each step from the first.
  std::vector<Index> starts_{0};
};

}  // namespace aprelax
